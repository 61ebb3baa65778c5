/* Finds the command, runs it, and turns its fault into a message and an exit status. */
#include "cli/command.h"
#include "store/declarations.h"
#include "support/files.h"
#include "support/machine.h"
#include "support/suggest.h"

#include <cadmm.h>
#include <errno.h>
#include <gsl/gsl_errno.h>
#include <stdlib.h>
#include <string.h>

extern const command reproduce_command, run_command, new_command, list_command, query_command,
    plot_command, claims_command, report_command, export_command, merge_command, prune_command,
    solve_command, shrink_command;

static const command *const commands[] = {&reproduce_command, &run_command,
                                          &new_command,       &list_command,
                                          &query_command,     &plot_command,
                                          &claims_command,    &report_command,
                                          &export_command,    &merge_command,
                                          &prune_command,     &solve_command,
                                          &shrink_command,    NULL};

static void print_overview(FILE *out) {
    fputs("cadmm: a convergence laboratory for consensus-ADMM on general QCQPs\n\n"
          "usage: cadmm COMMAND [ARGUMENT]...\n\n",
          out);
    for (const command *const *each = commands; *each; each++)
        fprintf(out, "  %-10s %s\n", (*each)->name, (*each)->summary);
    fputs("\n\"cadmm COMMAND --help\" shows a command's options and an example.\n", out);
}

static bool perform(const command *what, int argc, char **argv, fault *f) {
    arguments given;
    bool done = arguments_parse(what, argc, argv, &given, f);
    if (done && given.help)
        command_help(what, stdout);
    else if (done)
        done = what->run(&given, f);
    arguments_free(&given);
    return done;
}

static bool dispatch(const char *name, int argc, char **argv, fault *f) {
    if (strcmp(name, "help") == 0 && argc > 0) {
        name = argv[0];
        argv[0] = "--help";
    }
    if (strcmp(name, "help") == 0 || strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0) {
        print_overview(stdout);
        return true;
    }
    if (strcmp(name, "--version") == 0) {
        puts("cadmm " CADMM_VERSION);
        return true;
    }
    suggestion nearest = suggestion_for(name);
    for (const command *const *each = commands; *each; each++) {
        if (strcmp((*each)->name, name) == 0) return perform(*each, argc, argv, f);
        suggestion_offer(&nearest, (*each)->name);
    }
    if (nearest.best)
        return bad_input(f, "unknown command \"%s\"; did you mean \"%s\"?", name, nearest.best);
    return bad_input(f, "unknown command \"%s\"; cadmm --help lists them", name);
}

int main(int argc, char **argv) {
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    remember_program_name(argv[0]);
    gsl_set_error_handler_off();

    fault f = {0};
    bool done = declare_library(&f) && dispatch(argv[1], argc - 2, argv + 2, &f);
    if ((fflush(stdout) != 0 || ferror(stdout)) && done)
        done = work_failed(&f, "cannot write to standard output: %s", strerror(errno));
    if (!done) fprintf(stderr, "cadmm: %s\n", f.message);
    int status = done ? EXIT_SUCCESS : f.exit_status;
    if (blas_cannot_start()) _Exit(status);
    return status;
}
