#include "cli/run_options.h"
#include "query/print.h"
#include "shrink/formula.h"
#include "shrink/output.h"
#include "shrink/search.h"
#include "shrink/source.h"
#include "support/interrupt.h"

#include <math.h>
#include <stdlib.h>

extern const command shrink_command;

static const option having_option = {"having", "CONDITION", NULL,
                                     "SQL's HAVING over the runs of one problem", false};
static const option out_option = {"out", "NAME", NULL, "write NAME.json and NAME.ini", false};
static const option examples_option = {"examples", "N", "5",
                                       "shrink this many, and keep the simplest", false};
static const option time_limit_option = {"time-limit", "SECONDS", NULL,
                                         "write the simplest so far after this long", false};

static void print_result(const search_request *request, const search_result *result) {
    const example *simplest = &result->simplest;
    print_formulas(&simplest->problem, stdout);
    putchar('\n');
    print_table(&simplest->runs, FORMAT_TABLE, stdout);
    char *origin = source_description(request->source, result->origin);
    printf("\nShrunk to n = %zu, m = %zu from %s.\n", simplest->problem.n,
           model_constraint_count(&simplest->problem), origin);
    free(origin);
    if (result->cut_short) puts("The search was cut short, so there may be a simpler problem.");
    if (!simplest->fairness.known_feasible)
        puts("Neither the start nor the end of any run is feasible, so perhaps no point is.");
}

static bool report(const search_request *request, const search_result *result,
                   const shrink_output *output, fault *f) {
    const char *config = request->source->sweep->path;
    if (result->examples == 0 && result->cut_short)
        return work_failed(f, "%s: stopped before any problem met the condition", config);
    if (result->examples == 0)
        return work_failed(f, "%s: no problem meets the condition, of %zu tried", config,
                           result->problems_tried);
    print_result(request, result);
    if (!output_write(output, &result->simplest.problem, f)) return false;
    if (!request->quiet) printf("\n%s\n%s\n", output->problem_path, output->config_path);
    return true;
}

static bool search_and_report(search_request *request, const char *having, const char *name,
                              fault *f) {
    shrink_output output;
    search_result result = {0};
    trial_setup *trials = &request->trials;
    bool done = output_prepare(&output, name, request->source->sweep, having, f);
    trials->settings = output.settings;
    trials->condition = done ? condition_create(having, output.settings, f) : NULL;
    trials->analyses = analyser_create(request->source->sweep);
    interrupts_defer(true);
    interrupts_catch();
    done = trials->condition && search_and_shrink(request, &result, f) &&
           report(request, &result, &output, f);
    example_free(&result.simplest);
    analyser_free(trials->analyses);
    condition_free(trials->condition);
    output_free(&output);
    return done;
}

static bool run(const arguments *given, fault *f) {
    const char *having = option_value(given, &having_option);
    const char *name = option_value(given, &out_option);
    if (!having || !name)
        return bad_input(f, "shrink: needs %s; for example: %s",
                         having ? "--out NAME" : "--having CONDITION", shrink_command.example);
    run_options options;
    uint64_t examples = 0;
    double seconds = INFINITY;
    if (!run_options_read(given, &options, f) ||
        !option_whole_number(given, &examples_option, 1, MOST_RUNS, &examples, f) ||
        !option_seconds(given, &time_limit_option, &seconds, f))
        return false;
    search_request request = {.trials.kernels = options.kernels,
                              .max_examples = examples,
                              .jobs = options.jobs,
                              .deadline = clock_seconds() + seconds,
                              .quiet = options.quiet};
    size_t setting_count = 0;
    const char **settings = option_values(given, &set_option, &setting_count);
    experiments all;
    bool done = experiments_load(given->operands, 1, settings, setting_count, &all, f);
    request.source = all.each;
    done = done && search_and_report(&request, having, name, f);
    experiments_free(&all);
    free(settings);
    if (!interrupted()) return done;
    if (!done) fprintf(stderr, "cadmm: %s\n", f->message);
    fflush(stdout);
    interrupt_die();
}

const command shrink_command = {
    .name = "shrink",
    .operands = "CONFIG",
    .fewest = 1,
    .most = 1,
    .summary = "find a small problem whose runs meet a condition",
    .details =
        "Goes through the config's problems until some meet the condition, and simplifies them\n"
        "while it holds. It needs --having and --out, and does not touch the database. Ctrl-C\n"
        "writes the simplest so far. The exit status is 1 if no problem meets the condition.",
    .example = "cadmm shrink configs/small-integers.ini --having \"min(rises) > 0\" --out rises",
    .options = (const option *const[]){&having_option, &out_option, &set_option, &examples_option,
                                       &time_limit_option, &jobs_option, &quiet_option, NULL},
    .run = run,
};
