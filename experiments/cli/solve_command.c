#include "cli/command.h"
#include "cli/run_options.h"
#include "solve/print.h"
#include "support/machine.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const option time_limit_option = {"time-limit", "SECONDS", "10",
                                         "report the best point so far after this long", false};
static const option seed_option = {"seed", "N", "1", "of the random starts", false};
static const option json_option = {"json", NULL, NULL, "print one JSON object", false};
static const option off_diagonal_option = {"off-diagonal", "READING", "auto",
                                           "a .qplib entry v is ½v·xᵢxⱼ (half) or v·xᵢxⱼ (full)",
                                           false};

/* After the limit, the search has this long to stop by itself. */
static const double GRACE_SECONDS = 0.1;
static const double POLL_SECONDS = 0.002;

typedef struct {
    model stated;
    solve_request request;
    solution answer;
    bool json;
    atomic_bool returned;
} job;

static bool report(const job *work, fault *f) {
    (work->json ? print_solution_json : print_solution)(stdout, &work->stated, &work->answer);
    return work->answer.status != SOLVE_NOT_FOUND ||
           work_failed(f, "%s: found no feasible point; try %s", work->stated.name,
                       work->answer.cut_short ? "a longer --time-limit" : "another --seed");
}

/* One factorisation of a large problem can outlast the limit, and LAPACK cannot be interrupted.
 * This thread then reports what there is and ends the process, with the workers still running. */
static void *watchdog(void *argument) {
    job *work = argument;
    while (!work->returned &&
           (!work->answer.begun || clock_seconds() < work->request.deadline + GRACE_SECONDS))
        sleep_seconds(POLL_SECONDS);
    if (work->returned) return NULL;
    pthread_mutex_lock(&work->answer.lock);
    fault f;
    bool done = report(work, &f);
    if (fflush(stdout) != 0) done = work_failed(&f, "cannot write to standard output");
    if (!done) fprintf(stderr, "cadmm: %s\n", f.message);
    _exit(done ? EXIT_SUCCESS : f.exit_status);
}

static bool solve_and_report(job *work, fault *f) {
    pthread_t thread;
    int error = pthread_create(&thread, NULL, watchdog, work);
    if (error) return work_failed(f, "cannot start a thread: %s", strerror(error));
    bool done = solve(&work->stated, &work->request, &work->answer, f);
    work->returned = true;
    pthread_join(thread, NULL);
    return done && report(work, f);
}

static bool read_request(const arguments *given, solve_request *request, fault *f) {
    double seconds = 0;
    if (!option_seconds(given, &time_limit_option, &seconds, f)) return false;
    run_options shared;
    if (!run_options_read(given, &shared, f)) return false;
    *request = (solve_request){.jobs = shared.jobs,
                               .kernels = shared.kernels,
                               .time_limit = seconds,
                               .deadline = clock_seconds() + seconds};
    return option_whole_number(given, &seed_option, 0, UINT64_MAX, &request->seed, f);
}

static bool read_reading(const arguments *given, off_diagonal *reading, fault *f) {
    const char *word = option_value(given, &off_diagonal_option);
    for (*reading = 0; off_diagonal_names[*reading]; ++*reading)
        if (strcmp(word, off_diagonal_names[*reading]) == 0)
            return *reading == OFF_DIAGONAL_AUTO || model_is_qplib(given->operands[0]) ||
                   bad_input(f, "--off-diagonal applies to .qplib files only; leave it out");
    return bad_input(f, "--off-diagonal %s: expected auto, half or full", word);
}

static bool run_solve(const arguments *given, fault *f) {
    job work = {.json = option_value(given, &json_option) != NULL};
    off_diagonal reading = OFF_DIAGONAL_AUTO;
    if (!read_request(given, &work.request, f) || !read_reading(given, &reading, f) ||
        !model_read(&work.stated, given->operands[0], reading, f))
        return false;
    const char *note = model_reading_note(&work.stated);
    if (note) fprintf(stderr, "cadmm: warning: %s: %s\n", work.stated.name, note);
    solution_create(&work.answer, &work.stated);
    bool done = check_memory(work.stated.name, model_expanded_bytes(&work.stated), f) &&
                solve_and_report(&work, f);
    solution_free(&work.answer);
    model_free(&work.stated);
    return done;
}

const command solve_command = {
    .name = "solve",
    .operands = "FILE",
    .fewest = 1,
    .most = 1,
    .summary = "find a good point of a .json, .qplib or .mat problem",
    .details =
        "Runs ADMM from many starts, polishes the points and checks the best against the file.\n"
        "\"feasible\" means a violation of 1e-6 at most; \"optimal\", \"unbounded\" and\n"
        "\"infeasible\" are proven. The exit status is 1 for \"not_found\".",
    .example = "cadmm solve problem.qplib --time-limit 2 --json",
    .options = (const option *const[]){&time_limit_option, &seed_option, &jobs_option, &json_option,
                                       &off_diagonal_option, NULL},
    .run = run_solve};
