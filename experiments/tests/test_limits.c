/* The limits on input and on memory, tried under a cap, and the processors that workers get. */
#include "stored.h"

#include "support/machine.h"
#include "support/memory.h"
#include "support/system.h"

#include <glob.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* AddressSanitizer reserves terabytes, and so cannot start under a cap. */
#ifndef SANITIZED

enum { CAP_MEGABYTES = 600 };

/* Runs s.ini. The seconds are the processor's, so a busy machine does not use them up. */
static outcome run_under(const char *flag, int megabytes, int seconds, int blas_threads) {
    const char *script =
        text("ulimit %s %d000; ulimit -t %d; exec \"$0\" run s.ini --no-plots --jobs 16", flag,
             megabytes, seconds);
    return RUN("env", text("OPENBLAS_NUM_THREADS=%d", blas_threads), "sh", "-c", script,
               cadmm_path());
}

static void assert_refused_within_a_second(const char *cause) {
    outcome result = run_under("-v", CAP_MEGABYTES, 1, 1);
    assert_contains(result.err, cause);
    ck_assert_int_eq(result.status, 2);
    ck_assert(!exists("results"));
}

static const char *const large_sweeps[][2] = {
    {"[problem]\nn = 5001", "limit of 5000"},
    {"[problem]\nm = 1000001", "limit of 1000000"},
    {"[problem]\nseed = 1..1e12", "limit of 10000000"},
    {"[problem]\nseed = 1..1e4\n[solver]\nrho = linspace(1, 2, 1e4)", "limit of 10000000"},
    {"[problem]\nn = 1000\nm = 20", "80% of what ulimit -v or -d leaves; take a smaller problem"},
    {"[problem]\nn = 2\nm = 4000\n[record]\nanalysis = sdr", "m = 4000: this needs about 5"},
    {"[solver]\nmax_iterations = 1e12\n[record]\ntrace = full", "s.ini:2: max_iterations = 1e+12"},
    {"[solver]\nmax_iterations = 10, 1e7\n[record]\ntrace = full",
     "set a leaner trace in [record]"},
    {"[problem]\nfile = endless.json", "endless.json: this needs about"},
};

START_TEST(a_sweep_past_a_limit_is_refused_within_a_second) {
    ck_assert_int_eq(symlink("/dev/zero", "endless.json"), 0);
    put_file("s.ini", large_sweeps[_i][0]);
    assert_refused_within_a_second(large_sweeps[_i][1]);
}
END_TEST

static const struct {
    const char *name;
    off_t size;
    const char *cause;
} large_files[] = {{"s.ini", 2000000, "limit of 1 MB"},
                   {"p.json", 999000001, "limit of 999 MB"},
                   {"p.json", 999000000, "p.json: this needs about 999 MB"}};

START_TEST(a_file_past_a_limit_is_refused_within_a_second) {
    put_file("s.ini", "[problem]\nfile = p.json\n");
    put_file("p.json", "{");
    ck_assert_int_eq(truncate(large_files[_i].name, large_files[_i].size), 0);
    assert_refused_within_a_second(large_files[_i].cause);
}
END_TEST

START_TEST(too_many_sections_are_refused_within_a_second) {
    FILE *config = fopen("s.ini", "w");
    for (int i = 0; i <= 2000; i++) fprintf(config, "[claim c%d]\nsql = SELECT 1\n", i);
    fclose(config);
    assert_refused_within_a_second("2000");
}
END_TEST

/* A short file that states a large problem: n = 5000, with no entry but a row's upper limit. */
START_TEST(a_small_file_of_a_huge_problem_is_refused_within_a_second) {
    put_file("s.ini", "[problem]\nfile = p.qplib\n");
    put_file("p.qplib",
             "p\nQCQ\nminimize\n5000\n1\n1\n1 1 1\n0\n0\n0\n1\n1 1 1 1\n0\n1e20\n-1e20\n0\n1\n0\n"
             "-1e20\n0\n1e20\n0\n0\n0\n0\n0\n0\n0\n0\n0\n");
    assert_refused_within_a_second("what ulimit -v or -d leaves");
}
END_TEST

static const char *const flags[] = {"-v", "-d"};

START_TEST(under_a_cap_fewer_workers_store_the_same_rows) {
    put_file("s.ini", "[problem]\nn = 60\nm = 2\nseed = 1..16\n[solver]\nmax_iterations = 3\n");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", "free.db"));
    succeeded(run_under(flags[_i], CAP_MEGABYTES, 20, 1));
    assert_same_rows(DATABASE, "free.db");
}
END_TEST

/* The least cap, from 160 MB up, under which the program starts. Newer releases of OpenBLAS map a
 * buffer for each thread as they are loaded, and exit if they cannot. */
static int megabytes_to_start(int blas_threads) {
    enum { FIRST = 160, STEP = 20 };
    for (int megabytes = FIRST; megabytes < CAP_MEGABYTES; megabytes += STEP)
        if (RUN("env", text("OPENBLAS_NUM_THREADS=%d", blas_threads), "sh", "-c",
                text("ulimit -v %d000; exec \"$0\" --version", megabytes), cadmm_path())
                .status == 0)
            return megabytes;
    ck_abort_msg("the program does not start under any cap");
}

/* OpenBLAS would wait for ever for a buffer: a worker's, or with less room its own thread's. */
START_TEST(a_cap_too_low_for_openblas_is_refused_and_does_not_hang) {
    put_file("s.ini", "");
    outcome result = _i ? run_under("-v", megabytes_to_start(2), 1, 2)
                        : run_under("-v", megabytes_to_start(1) + 40, 1, 1);
    assert_contains(result.err, "leaves no memory");
    ck_assert_int_eq(result.status, 2);
}
END_TEST

START_TEST(a_run_that_never_ends_is_stopped_before_its_history_fills_the_memory) {
    enum { FOR_DATA = 22 };
    int low = megabytes_to_start(1) + 40;
    put_file("s.ini", "[problem]\nn = 1\nm = 1\n[solver]\nmax_iterations = 1e15\ntolerance = 0\n"
                      "[record]\ntrace = none\n");
    const char *advice = run_under("-v", low, 1, 1).err;
    int more = (int)strtol(advice + strcspn(advice, "0123456789"), NULL, 10);
    outcome result = run_under("-v", low + more + FOR_DATA, 60, 1);
    assert_contains(result.err, "history filled the memory; lower max_iterations");
    ck_assert_int_eq(result.status, 1);
}
END_TEST

START_TEST(stored_runs_are_not_refused_for_the_traces_that_they_might_have_had) {
    run_config("[problem]\nn = 2\nm = 1\n[solver]\nmax_iterations = 5e6\n");
    assert_contains(succeeded(run_under("-v", CAP_MEGABYTES, 20, 1)).out, "1 already stored");
}
END_TEST

#endif

START_TEST(auto_gives_a_sparse_trace_where_a_full_one_might_not_fit) {
    put_file("s.ini", "[problem]\nn = 2\nm = 1\n[solver]\nmax_iterations = 10, 1e12\n");
    assert_contains(succeeded(CADMM("run", "s.ini", "--no-plots")).out, "trace sparse (auto)");
    ck_assert_str_eq(ASK("SELECT status FROM runs WHERE max_iterations > 10"), "converged");
}
END_TEST

START_TEST(a_dry_run_shows_the_cost_of_a_trace_that_it_refuses) {
    put_file("s.ini", "[solver]\nmax_iterations = 1e12\n[record]\ntrace = full\n");
    outcome result = CADMM("run", "s.ini", "--dry-run");
    assert_contains(result.out, " TB");
    assert_contains(result.err, "set a leaner trace");
    ck_assert_int_eq(result.status, 2);
}
END_TEST

#if defined(__linux__) && !defined(CADMM_POSIX_ONLY)

START_TEST(the_least_quota_of_a_group_and_those_above_it_binds) {
    put_file("proc/self/cgroup", "0::/job/step\n");
    put_file("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
    put_file("sys/fs/cgroup/job/step/memory.max", "3000\n");
    put_file("sys/fs/cgroup/job/cpu.max", "250000 100000\n");
    put_file("sys/fs/cgroup/job/memory.max", "max\n");
    put_file("sys/fs/cgroup/cpu.max", "400000 100000\n");
    put_file("sys/fs/cgroup/memory.max", "5000\n");
    ck_assert_double_eq(system_quota_under(".").processors, 2.5);
    ck_assert_double_eq(system_quota_under(".").bytes, 3000);
}
END_TEST

/* A container sees its own group at the top, under a name that the host gave it. */
START_TEST(a_containers_quota_is_found_in_version_1_too) {
    put_file("proc/self/cgroup", "5:memory:/docker/a\n4:cpu,cpuacct:/docker/a\n1:name=systemd:/\n");
    put_file("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    put_file("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    ck_assert(isinf(system_quota_under(".").processors) && isinf(system_quota_under(".").bytes));
    put_file("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
    put_file("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n");
    ck_assert_double_eq(system_quota_under(".").processors, 0.5);
    ck_assert_double_eq(system_quota_under(".").bytes, 4096);
}
END_TEST

static const char *allowed_processors(const char *status_file) {
    return succeeded(RUN("grep", "Cpus_allowed:", status_file)).out;
}

static const char *const bindings[] = {"OMP_PROC_BIND=true", "OMP_PLACES=cores",
                                       "OMP_PROC_BIND=master"};

/* Each of two workers stores a short run, and stays in a long one. The sweep has 2 or 4 threads
 * beside the main one: the workers, and with --jobs 4 a helper each. */
START_TEST(workers_may_use_every_processor_whatever_openmp_binds) {
    int jobs = _i % 2 ? 4 : 2, unbound = 0;
    put_file("s.ini", "[problem]\nn = 20\nm = 60\nseed = 1, 2\n[solver]\nmax_iterations = 2, 1e15\n"
                      "tolerance = 0\n[record]\ntrace = none\n");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--set", "max_iterations=1"));
    process sweep = START("env", bindings[_i / 2], "OPENBLAS_NUM_THREADS=1", cadmm_path(), "run",
                          "s.ini", "--jobs", text("%d", jobs));
    while (ask_number("SELECT count(*) FROM runs WHERE sweep = 's'") < 2) sleep_seconds(0.01);
    kill(sweep.pid, SIGSTOP);
    glob_t threads;
    ck_assert_int_eq(glob(text("/proc/%d/task/*/status", (int)sweep.pid), 0, NULL, &threads), 0);
    const char *all = allowed_processors("/proc/self/status");
    for (size_t i = 0; i < threads.gl_pathc; i++)
        unbound += strcmp(allowed_processors(threads.gl_pathv[i]), all) == 0;
    globfree(&threads);
    kill(sweep.pid, SIGKILL);
    wait_for(sweep);
    ck_assert_int_ge(unbound, jobs);
}
END_TEST

#endif

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
#ifndef SANITIZED
    tcase_add_loop_test(tests, a_sweep_past_a_limit_is_refused_within_a_second, 0,
                        COUNT(large_sweeps));
    tcase_add_loop_test(tests, a_file_past_a_limit_is_refused_within_a_second, 0,
                        COUNT(large_files));
    tcase_add_test(tests, too_many_sections_are_refused_within_a_second);
    tcase_add_test(tests, a_small_file_of_a_huge_problem_is_refused_within_a_second);
    tcase_add_loop_test(tests, under_a_cap_fewer_workers_store_the_same_rows, 0, COUNT(flags));
    tcase_add_loop_test(tests, a_cap_too_low_for_openblas_is_refused_and_does_not_hang, 0, 2);
    tcase_add_test(tests, a_run_that_never_ends_is_stopped_before_its_history_fills_the_memory);
    tcase_add_test(tests, stored_runs_are_not_refused_for_the_traces_that_they_might_have_had);
#endif
    tcase_add_test(tests, auto_gives_a_sparse_trace_where_a_full_one_might_not_fit);
    tcase_add_test(tests, a_dry_run_shows_the_cost_of_a_trace_that_it_refuses);
#if defined(__linux__) && !defined(CADMM_POSIX_ONLY)
    tcase_add_test(tests, the_least_quota_of_a_group_and_those_above_it_binds);
    tcase_add_test(tests, a_containers_quota_is_found_in_version_1_too);
    tcase_add_loop_test(tests, workers_may_use_every_processor_whatever_openmp_binds, 0,
                        2 * COUNT(bindings));
#endif
    return "limits";
}
