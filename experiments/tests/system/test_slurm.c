/* Sweeps through real Slurm daemons, which tools/with-slurm starts. */
#include "../harness.h"
#include "../same_rows.h"
#include "support/machine.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define RESULTS "results/results.db"
#define SHARDS RESULTS ".shards/s/"

static void require_the_private_cluster(void) {
    const char *setting = getenv("SLURM_CONF");
    ck_assert_msg(setting && strstr(setting, "/cadmm-slurm-"), "run this by make test-slurm");
}

static void write_config_and_run_it_here(const char *rho) {
    put_file("s.ini", text("[problem]\nn = 4\na0 = definite, indefinite\nseed = 1..6\n"
                           "[solver]\nrho = %s\nmax_iterations = 80\n"
                           "[plot share]\ntype = summary\nx = rho\ny = share_monotone\nby = a0\n",
                           rho));
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", "whole.db"));
}

/* The test's own time limit ends a wait that is in vain. */
static void wait_for_the_queue(void) {
    while (*succeeded(RUN("squeue", "--noheader")).out) sleep_seconds(0.2);
}

/* Jobs wait in a partition that is down. */
static void set_partition(const char *state) {
    succeeded(RUN("scontrol", "update", "PartitionName=main", state));
}

static outcome submit(void) {
    return succeeded(CADMM("run", "s.ini", "--slurm", "3"));
}

START_TEST(the_daemons_listen_on_the_loopback_address_alone) {
    const char *listing = succeeded(RUN("ss", "-Hltunp")).out;
    int sockets = 0;
    for (const char *at = listing; *at; at += strcspn(at, "\n") + 1) {
        const char *line = text("%.*s", (int)strcspn(at, "\n"), at);
        bool ours = strstr(line, text(":%s ", getenv("CONTROLLER_PORT"))) ||
                    strstr(line, text(":%s ", getenv("NODE_PORT")));
        if (ours) assert_contains(line, " 127.0.0.1:");
        sockets += ours;
    }
    ck_assert_int_eq(sockets, 2);
}
END_TEST

START_TEST(three_shards_through_slurm_equal_the_unsharded_sweep_bit_for_bit) {
    const char *folder = "Zoë's \"50%a\" #1 $HOME";
    ck_assert(mkdir(folder, 0777) == 0 && chdir(folder) == 0);
    write_config_and_run_it_here("2, 10");
    setenv("SBATCH_PARTITION", "main", 1);
    succeeded(CADMM("run", "s.ini", "--slurm", "3", "--jobs", "2", "--partition", "other",
                    "--account", "physics", "--time", "7"));
    wait_for_the_queue();

    assert_same_rows(RESULTS, "whole.db");
    assert_contains(get_file(SHARDS "merge.log"), "24 of 24 runs stored");
    ck_assert(exists(SHARDS "3.log") && exists("plots/s/share.png"));
    ck_assert_str_eq(RUN("squeue", "--noheader", "--states=all", "--partition=other", "--sort=i",
                         "--format=%a %l %T")
                         .out,
                     "physics 7:00 COMPLETED\nphysics 7:00 COMPLETED\n"
                     "physics 7:00 COMPLETED\nphysics 7:00 COMPLETED\n");
}
END_TEST

START_TEST(submitting_again_after_a_failed_task_computes_only_what_is_missing) {
    write_config_and_run_it_here("2, 10");
    set_partition("State=DOWN");
    unsigned long array = strtoul(submit().out + strlen("Submitted job "), NULL, 10);
    succeeded(RUN("scancel", text("%lu_2", array)));
    set_partition("State=UP");
    wait_for_the_queue();
    assert_contains(get_file(SHARDS "merge.log"), "16 of 24 runs stored, 8 missing");

    /* A run that was computed again would lose this mark. */
    ask_database(SHARDS "1-of-3.db", "UPDATE stored_runs SET message = 'first try'");
    submit();
    wait_for_the_queue();
    assert_same_rows(RESULTS, "whole.db");
    ck_assert_str_eq(
        ask_database(SHARDS "1-of-3.db", "SELECT message, count(*) FROM runs GROUP BY 1"),
        "first try|8");
}
END_TEST

START_TEST(a_grown_sweep_replaces_the_one_before) {
    write_config_and_run_it_here("2, 10");
    submit();
    wait_for_the_queue();
    write_config_and_run_it_here("2, 5, 10");
    submit();
    wait_for_the_queue();
    assert_same_rows(RESULTS, "whole.db");
}
END_TEST

START_TEST(a_second_submission_waits_for_the_first_and_not_for_a_forgotten_one) {
    write_config_and_run_it_here("2, 10");
    put_file(SHARDS "jobs", ":987654");
    set_partition("State=DOWN");
    submit();
    submit();
    const char *waiting = RUN("squeue", "--noheader", "--name=cadmm-s", "--format=%E").out;
    set_partition("State=UP");
    assert_contains(waiting, "_*(unfulfilled)");
    wait_for_the_queue();
    assert_same_rows(RESULTS, "whole.db");
}
END_TEST

START_TEST(slurms_own_refusal_is_shown) {
    write_config_and_run_it_here("2");
    outcome refused = CADMM("run", "s.ini", "--slurm", "3", "--partition", "it's none");
    ck_assert_int_eq(refused.status, 1);
    assert_contains(refused.err, "invalid partition specified: it's none");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_checked_fixture(tests, require_the_private_cluster, NULL);
    tcase_add_test(tests, the_daemons_listen_on_the_loopback_address_alone);
    tcase_add_test(tests, three_shards_through_slurm_equal_the_unsharded_sweep_bit_for_bit);
    tcase_add_test(tests, submitting_again_after_a_failed_task_computes_only_what_is_missing);
    tcase_add_test(tests, a_grown_sweep_replaces_the_one_before);
    tcase_add_test(tests, a_second_submission_waits_for_the_first_and_not_for_a_forgotten_one);
    tcase_add_test(tests, slurms_own_refusal_is_shown);
    return "slurm";
}
