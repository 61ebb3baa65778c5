/* Runs the examples in README.md and docs/.
 *
 * To stay quick it runs a sample of each sweep. With CADMM_RESULTS naming the database of
 * `make reproduce`, it runs each config whole, with its plots and claims, and each query must find
 * something. */
#include "harness.h"
#include "markdown.h"
#include "sweeps.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

enum { RUNS_IN_A_SAMPLE = 12 };

static const char *reproduced(void) {
    const char *path = getenv("CADMM_RESULTS");
    return path && *path ? path : NULL;
}

static void must_work(const fenced_block *example, outcome result) {
    ck_assert_msg(result.status == 0, "%s: exit status %d: %.3000s", example->place, result.status,
                  result.err);
}

static void for_each_example(const char *language, void (*check)(const fenced_block *)) {
    glob_t pages;
    ck_assert_int_eq(glob(source_path("docs/*.md"), 0, NULL, &pages), 0);
    int count = 0;
    for (size_t i = 0; i <= pages.gl_pathc; i++) {
        const char *path = i < pages.gl_pathc ? pages.gl_pathv[i] : source_path("README.md");
        for (fenced_block example = {.path = path, .language = language}; next_block(&example);
             count++)
            check(&example);
    }
    globfree(&pages);
    ck_assert_msg(count > 0, "the manual has no %s example", language);
}

static outcome run_a_sample(const char *config) {
    fault ignored; /* the program says it better */
    sweep *parsed = sweep_read(config, NULL, 0, &ignored);
    size_t shards = 1 + (parsed ? parsed->run_count / RUNS_IN_A_SAMPLE : 0);
    sweep_free(parsed);
    return CADMM("run", config, "--no-plots", "--shard", text("1/%zu", shards), "--db",
                 "results/results.db");
}

static void check_config(const fenced_block *example) {
    succeeded(RUN("rm", "-rf", "results"));
    put_file("configs/example.ini", example->code);
    if (reproduced()) {
        must_work(example, CADMM("run", "configs/example.ini"));
        must_work(example, CADMM("claims"));
    } else {
        must_work(example, run_a_sample("configs/example.ini"));
    }
    ck_assert_msg(ask_number("SELECT count(*) FROM runs") > 0, "%s: no run", example->place);
}

START_TEST(every_config_runs_from_the_configs_folder) {
    succeeded(RUN("cp", "-R", source_path("configs"), "."));
    for_each_example("ini", check_config);
}
END_TEST

static void check_query(const fenced_block *example) {
    const char *db = reproduced() ? reproduced() : "results/results.db";
    outcome answer = CADMM("query", "--db", db, "--format", "json", "--", example->code);
    must_work(example, answer);
    ck_assert_msg(!reproduced() || strchr(answer.out, '{'), "%s: no row", example->place);
}

/* The SQL is what stands in double quotes after each "cadmm query". */
static void check_queries_in_commands(const fenced_block *commands) {
    for (const char *at = strstr(commands->code, "cadmm query"); at;
         at = strstr(at, "cadmm query")) {
        at += strcspn(at, "\"\n");
        if (*at++ != '"') continue;
        fenced_block query = *commands;
        query.code = text("%.*s", (int)strcspn(at, "\""), at);
        check_query(&query);
    }
}

START_TEST(every_query_runs_on_the_shipped_sweeps) {
    glob_t configs;
    ck_assert_int_eq(glob(source_path("configs/*.ini"), 0, NULL, &configs), 0);
    for (size_t i = 0; i < configs.gl_pathc && !reproduced(); i++)
        succeeded(run_a_sample(configs.gl_pathv[i]));
    globfree(&configs);
    for_each_example("sql", check_query);
    for_each_example("sh", check_queries_in_commands);
}
END_TEST

static void check_program(const fenced_block *example) {
    const char *compile = getenv("CADMM_COMPILE_EXAMPLE");
    ck_assert_msg(compile, "run this by make check-docs");
    put_file("example.c", example->code);
    must_work(example, RUN("sh", "-c", compile));
    outcome result = RUN("./example");
    must_work(example, result);
    ck_assert_msg(*result.out, "%s: prints nothing", example->place);
}

START_TEST(every_c_example_compiles_without_a_warning_and_runs) {
    for_each_example("c", check_program);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, every_config_runs_from_the_configs_folder);
    tcase_add_test(tests, every_query_runs_on_the_shipped_sweeps);
    tcase_add_test(tests, every_c_example_compiles_without_a_warning_and_runs);
    return "docs";
}
