#include "ball_sweep.h"

void put_sweep(const char *name, const char *rho, const char *claims) {
    put_file(text("configs/%s.ini", name),
             text("[problem]\nfile = %s\n[solver]\nrho = %s\nmax_iterations = 40\n%s\n",
                  source_path("experiments/tests/cases/ball.json"), rho, claims));
}

void run_sweep(const char *name, const char *rho, const char *claims) {
    put_sweep(name, rho, claims);
    succeeded(CADMM("run", text("configs/%s.ini", name), "--no-plots"));
}

outcome judge(const char *sql) {
    run_sweep("ball", "7, 9", text("[claim it]\nsql = %s", sql));
    return CADMM("claims");
}
