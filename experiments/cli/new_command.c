#include "cli/command.h"
#include "config/starter.h"
#include "support/files.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool write_starter(const char *path, fault *f) {
    text_stream stream;
    write_starter_config(text_stream_open(&stream));
    char *text = text_stream_close(&stream);
    bool done = write_new_file(path, text, f);
    free(text);
    return done;
}

static bool run(const arguments *given, fault *f) {
    const char *name = given->operands[0], *dot = strrchr(name, '.');
    size_t length = dot && strcasecmp(dot, ".ini") == 0 ? (size_t)(dot - name) : strlen(name);
    if (!length || *name == '.' || strpbrk(name, "/\n"))
        return bad_input(f,
                         "new: \"%s\" cannot name a file in configs/; give a plain name with no "
                         "\"/\" and no dot in front, such as my-sweep",
                         name);
    char *path = format_text("configs/%.*s.ini", (int)length, name);
    bool done = make_folders_above(path, f) && write_starter(path, f);
    if (done) {
        puts(path);
        fputs("Edit it, then give it to \"cadmm run\".\n", stderr);
    }
    free(path);
    return done;
}

const command new_command = {
    .name = "new",
    .operands = "NAME",
    .fewest = 1,
    .most = 1,
    .summary = "write a commented configs/NAME.ini that runs as it is",
    .details = "It explains every key, and never overwrites a file.",
    .example = "cadmm new my-sweep && cadmm run configs/my-sweep.ini",
    .options = (const option *const[]){NULL},
    .run = run,
};
