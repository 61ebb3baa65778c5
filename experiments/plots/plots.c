/* Takes each sweep's plots to their files, and has gnuplot draw those that changed. */
#include "plots/plots.h"

#include "gnuplot/files.h"
#include "plots/plot.h"
#include "store/store.h"
#include "store/sweeps.h"
#include "support/files.h"

/* The widths of one and of two columns of a journal, in millimetres. */
static const double ONE_COLUMN_MM = 88, TWO_COLUMNS_MM = 181, POINTS_PER_MM = 72 / 25.4;

bool plots_validate(const sweep *config, fault *f) {
    if (!config->plot_count) return true;
    sqlite3 *db = NULL;
    bool done = store_open_empty(&db, f);
    for (size_t i = 0; done && i < config->plot_count; i++) {
        figure fig;
        done = compose_figure(db, config, &config->plots[i], true, &fig, f);
        arena_free(&fig.memory);
    }
    store_close(db);
    return done;
}

typedef struct {
    sqlite3 *db;
    bool for_paper;
    double millimetres;
    plot_files *made;
    text_list stems;
    fault *first, later; /* work goes on after a fault, and the first one is kept */
    bool failed;
} drawing;

static fault *next_fault(drawing *d) {
    return d->failed ? &d->later : d->first;
}

/* Saves a figure's script and data, and adds its name to `kept`. Nobody asked for a default plot,
 * so an empty one is dropped. A figure that fails loses its old files, which would mislead. */
static void save_plot(drawing *d, const sweep *config, const config_section *section,
                      const char *folder, text_list *kept) {
    arena *memory = &d->made->memory;
    figure fig;
    bool done = compose_figure(d->db, config, section, false, &fig, next_fault(d));
    if (done && (config->plot_count || !figure_is_empty(&fig))) {
        const char *name = arena_keep(memory, safe_file_name(section->name));
        double width = d->millimetres > 0     ? d->millimetres
                       : fig.panels.count > 1 ? TWO_COLUMNS_MM
                                              : ONE_COLUMN_MM;
        done = save_figure(&fig, folder, name, d->for_paper ? width * POINTS_PER_MM : 0,
                           next_fault(d));
        plot_file file = {.sweep = ARENA_TEXT(memory, "%s", config->name),
                          .name = ARENA_TEXT(memory, "%s", section->name),
                          .title = ARENA_TEXT(memory, "%s", fig.title),
                          .caption = ARENA_TEXT(memory, "%s", fig.caption),
                          .omitted = ARENA_TEXT(memory, "%s", fig.omitted),
                          .stem = ARENA_TEXT(memory, "%s/%s", folder, name),
                          .empty = figure_is_empty(&fig)};
        if (done) APPEND(memory, *d->made, file), APPEND(memory, d->stems, file.stem);
        APPEND(memory, *kept, name);
    }
    d->failed |= !done;
    arena_free(&fig.memory);
}

static void save_plots(drawing *d, const char *sweep_name, const char *plots_folder) {
    arena *memory = &d->made->memory;
    config_file defaults = {0};
    sweep *config = store_load_sweep(d->db, sweep_name, next_fault(d));
    if (config && (config->plot_count || default_plots(d->db, config, &defaults, next_fault(d)))) {
        const char *name = arena_keep(memory, safe_file_name(config->name));
        const char *folder =
            ARENA_TEXT(memory, "%s/%s%s", plots_folder, name, d->for_paper ? "/paper" : "");
        text_list kept = {0};
        for (size_t i = 0; i < config->plot_count; i++)
            save_plot(d, config, &config->plots[i], folder, &kept);
        for (size_t i = 0; i < defaults.section_count; i++)
            save_plot(d, config, &defaults.sections[i], folder, &kept);
        remove_other_figures(folder, kept);
    } else {
        d->failed = true;
    }
    ini_free(&defaults);
    sweep_free(config);
}

static bool draw(drawing *d, const char *const *names, size_t name_count, const char *folder,
                 int jobs) {
    plot_files *made = d->made;
    *made = (plot_files){0};
    if (!*folder)
        return bad_input(d->first, "the folder for plots has no name; use . for this one");
    word_list sweeps = {0};
    bool listed = store_sweep_names(d->db, names, name_count, &sweeps, d->first);
    for (size_t i = 0; listed && i < sweeps.count; i++) save_plots(d, sweeps.items[i], folder);
    word_list_free(&sweeps);
    bool drawn = draw_pictures(d->stems, jobs, &made->no_gnuplot, next_fault(d));
    for (size_t i = 0; i < made->count; i++)
        made->each[i].drawn = pictures_are_whole(made->each[i].stem);
    return listed && drawn && !d->failed;
}

bool plots_draw(sqlite3 *db, const char *const *names, size_t name_count, const char *folder,
                int jobs, plot_files *made, fault *f) {
    return draw(&(drawing){.db = db, .made = made, .first = f}, names, name_count, folder, jobs);
}

bool plots_draw_for_paper(sqlite3 *db, const char *const *names, size_t name_count,
                          const char *folder, int jobs, double millimetres, plot_files *made,
                          fault *f) {
    drawing d = {.db = db, .for_paper = true, .millimetres = millimetres, .made = made, .first = f};
    return draw(&d, names, name_count, folder, jobs);
}

void plot_files_print(const plot_files *made, FILE *out) {
    for (size_t i = 0; i < made->count; i++)
        fprintf(out, "%s.%s\n", made->each[i].stem,
                made->each[i].drawn ? "{png,svg,pdf,gp}" : "gp");
    fflush(out);
    plot_files_warn(made);
}

void plot_files_warn(const plot_files *made) {
    for (size_t i = 0; i < made->count; i++)
        if (made->each[i].empty)
            fprintf(stderr, "cadmm: warning: %s is empty. %s\n", made->each[i].stem,
                    made->each[i].omitted);
    if (made->no_gnuplot)
        fputs("cadmm: warning: gnuplot is missing, so only the scripts and their data were saved; "
              "install it (apt-get install gnuplot-nox), then run cadmm plot\n",
              stderr);
}

void plot_files_free(plot_files *made) {
    arena_free(&made->memory);
    *made = (plot_files){0};
}
