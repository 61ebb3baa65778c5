/* make bench-solve: `cadmm solve` beside multi-start SLSQP, on the files that FOLDER/reference.tsv
 * lists with their best known objectives. */
#include "bench/slsqp.h"
#include "solve/print.h"
#include "support/machine.h"
#include "support/memory.h"
#include "support/text.h"

#include <cblas.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

static const double REACHED_GAP = 1e-4; /* relative to max(1, |best known|) */
static const double QUICK_SECONDS = 2;
static const double SAME_SECONDS = 0.01; /* a smaller lead is a draw */

typedef struct {
    const model *stated;
    double best_known, began;
    double seconds; /* until the best known value was reached, or ∞ */
    _Atomic bool reached;
    score best;
} attempt;

static double gap(const attempt *a, score s) {
    double excess = (s.objective - a->best_known) * (a->stated->maximize ? -1 : 1);
    return s.feasible ? excess / fmax(1, fabs(a->best_known)) : INFINITY;
}

static void note_progress(void *context, score best) {
    attempt *a = context;
    if (a->reached || gap(a, best) > REACHED_GAP) return;
    a->seconds = clock_seconds() - a->began;
    a->reached = true;
}

static solve_request begin(attempt *a, const model *stated, double best_known, double limit) {
    *a = (attempt){stated, best_known, clock_seconds(), INFINITY, false, {NAN, INFINITY, false}};
    return (solve_request){.seed = 1,
                           .jobs = omp_get_num_procs(),
                           .time_limit = limit,
                           .deadline = a->began + limit,
                           .on_progress = note_progress,
                           .context = a};
}

/* A figure that does not exist is a dash. */
static void print_figure(const char *conversion, double figure) {
    if (!isfinite(figure))
        printf(" %9s", "-");
    else
        printf(*conversion == 'e' ? " %9.1e" : " %9.3f", figure);
}

static void print_score(const attempt *a, score s) {
    printf(" |");
    print_figure("e", gap(a, s));
    print_figure("e", s.violation);
}

typedef struct {
    size_t files, feasible, reached, quick;
} tally;

typedef struct {
    tally solve, admm, slsqp;
    size_t wins, losses;
    char *lost; /* the files' names */
} totals;

static void count(tally *t, const attempt *a, score s, double seconds) {
    t->files++;
    t->feasible += s.feasible;
    t->reached += gap(a, s) <= REACHED_GAP;
    t->quick += seconds <= QUICK_SECONDS;
}

/* The better value wins. Where both reach the best known one, the sooner does. */
static void compare(totals *sum, const char *file, const attempt *ours, const attempt *peer) {
    bool both = ours->reached && peer->reached;
    double lead =
        both ? peer->seconds - ours->seconds : gap(peer, peer->best) - gap(ours, ours->best);
    double margin = both ? SAME_SECONDS : REACHED_GAP;
    sum->wins += lead > margin;
    if (!(lead < -margin)) return;
    sum->losses++;
    char *before = sum->lost;
    sum->lost = format_text("%s  %s (%s)\n", before ? before : "", file, both ? "later" : "worse");
    free(before);
}

static bool has_integers(const model *stated) {
    for (size_t j = 0; stated->integer && j < stated->n; j++)
        if (stated->integer[j]) return true;
    return false;
}

static bool bench_model(const model *stated, const char *file, double best_known, double limit,
                        totals *sum, fault *f) {
    attempt ours, peer;
    solution answer;
    solution_create(&answer, stated);
    solve_request request = begin(&ours, stated, best_known, limit);
    bool done = solve(stated, &request, &answer, f);
    ours.best = answer.at_x;
    printf("%-26s %-10s", file, solve_status_name(answer.status));
    print_score(&ours, ours.best);
    print_figure("f", ours.seconds);
    print_figure("f", clock_seconds() - ours.began);
    print_score(&ours, answer.admm_alone);
    count(&sum->solve, &ours, ours.best, ours.seconds);
    count(&sum->admm, &ours, answer.admm_alone, INFINITY);
    solution_free(&answer);

    if (!has_integers(stated)) {
        request = begin(&peer, stated, best_known, limit);
        peer.best = multistart_slsqp(stated, &request, &peer.reached);
        print_score(&peer, peer.best);
        print_figure("f", peer.seconds);
        count(&sum->slsqp, &peer, peer.best, peer.seconds);
        compare(sum, file, &ours, &peer);
    }
    putchar('\n');
    fflush(stdout);
    return done;
}

/* A line of reference.tsv starts with a file's name and ends with its best known objective. */
static bool bench_line(const char *folder, char *line, double limit, totals *sum, fault *f) {
    char *last = strrchr(line, '\t'), *end = NULL;
    double best_known = last ? strtod(last, &end) : 0;
    if (!last || end == last || *end)
        return bad_input(f, "%s/reference.tsv: no objective at the end of \"%s\"", folder, line);
    line[strcspn(line, "\t")] = '\0';
    char *path = format_text("%s/%s", folder, line);
    model stated;
    bool done = model_read(&stated, path, OFF_DIAGONAL_AUTO, f) &&
                bench_model(&stated, line, best_known, limit, sum, f);
    model_free(&stated);
    free(path);
    return done;
}

static void print_heading(double limit) {
    printf(
        "%g s and %d threads each, from the parsed file on. The gap is to the best known value,\n"
        "relative to max(1, |value|); \"reached\" is the seconds until it was %g or less.\n"
        "SLSQP stops there, and is not given the files with integer variables.\n\n",
        limit, omp_get_num_procs(), REACHED_GAP);
    printf("%37s | %-39s | %-19s | %s\n", "", "cadmm solve", "ADMM alone", "SLSQP");
    printf("%-26s %-10s | %9s %9s %9s %9s | %9s %9s | %9s %9s %9s\n", "file", "status", "gap",
           "violation", "reached", "ended", "gap", "violation", "gap", "violation", "reached");
}

static void print_totals(const totals *sum) {
    const tally rows[] = {sum->solve, sum->slsqp, sum->admm};
    const char *names[] = {"cadmm solve", "SLSQP", "ADMM alone"};
    printf("\n%-12s %6s %9s %8s   within %g s\n", "", "files", "feasible", "reached",
           QUICK_SECONDS);
    for (size_t k = 0; k < COUNT(rows); k++) {
        printf("%-12s %6zu %9zu %8zu", names[k], rows[k].files, rows[k].feasible, rows[k].reached);
        if (k + 1 < COUNT(rows)) printf(" %12zu", rows[k].quick);
        putchar('\n');
    }
    printf("\nAgainst SLSQP, by value and then by time to %g s: %zu won, %zu drawn, %zu lost\n%s",
           SAME_SECONDS, sum->wins, sum->slsqp.files - sum->wins - sum->losses, sum->losses,
           sum->lost ? sum->lost : "");
}

static bool bench(const char *folder, double limit, const char *only, fault *f) {
    char *path = format_text("%s/reference.tsv", folder), *text = NULL, *rest = NULL;
    bytes content;
    totals sum = {0};
    bool done = read_bytes(path, MODEL_MOST_BYTES, &content, f) &&
                (text = decode_text(path, content.data, content.size, f)) != NULL;
    if (done) {
        print_heading(limit);
        strtok_r(text, "\n", &rest); /* the columns' names */
    }
    for (char *line = NULL; done && (line = strtok_r(NULL, "\n", &rest));)
        if (strstr(line, only)) done = bench_line(folder, line, limit, &sum, f);
    if (done) print_totals(&sum);
    free(sum.lost);
    free(text);
    free(content.data);
    free(path);
    return done;
}

int main(int argc, char **argv) {
    openblas_set_num_threads(1);
    fault f;
    double limit = argc == 4 ? strtod(argv[2], NULL) : 0;
    bool done =
        limit > 0
            ? bench(argv[1], limit, argv[3], &f)
            : bad_input(&f, "usage: make bench-solve INSTANCES=DIR [LIMIT=SECONDS] [ONLY=TEXT]");
    if (!done) fprintf(stderr, "bench-solve: %s\n", f.message);
    return done ? EXIT_SUCCESS : f.exit_status;
}
