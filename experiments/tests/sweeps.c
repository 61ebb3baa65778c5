#include "sweeps.h"

#include "support/memory.h"

#include <stdlib.h>

sweep *sweep_read(const char *path, const char *const *settings, size_t setting_count, fault *f) {
    sweep *s = sweep_outline(path, settings, setting_count, f);
    if (s) sweep_expand(s);
    return s;
}

sweep *try_sweep(const char *config, const char *const *settings, fault *f) {
    size_t count = 0;
    while (settings && settings[count]) count++;
    put_file("t.ini", config);
    return sweep_read("t.ini", settings, count, f);
}

sweep *good_sweep(const char *config, const char *const *settings) {
    fault f = {0};
    sweep *s = try_sweep(config, settings, &f);
    ck_assert_msg(s, "%.500s\nwas refused: %s", config, f.message);
    return s;
}

const char *sweep_refusal(const char *config, const char *const *settings) {
    fault f = {0};
    ck_assert_msg(!try_sweep(config, settings, &f), "%.500s\nwas accepted", config);
    ck_assert_int_eq(f.exit_status, 2);
    return text("%s", f.message);
}

static void print_run(FILE *out, const run_parameters *run) {
    for (parameter_id id = 0; id < parameter_count; id++) {
        if (!run->applies[id]) continue;
        char *value = parameter_text(id, run->values[id]);
        fprintf(out, "%s=%s ", parameters[id].name, value);
        free(value);
    }
}

static const char *kept_text(text_stream *stream) {
    char *whole = text_stream_close(stream);
    const char *kept = text("%s", whole);
    free(whole);
    return kept;
}

const char *spell_run(const run_parameters *run) {
    text_stream stream;
    print_run(text_stream_open(&stream), run);
    return kept_text(&stream);
}

const char *spell_runs(sweep *s) {
    text_stream stream;
    FILE *out = text_stream_open(&stream);
    for (size_t i = 0; i < s->run_count; i++) {
        run_parameters run = grid_run(&s->grid, s->axes, i);
        print_run(out, &run);
        fputc('\n', out);
    }
    sweep_free(s);
    return kept_text(&stream);
}
