#include "support/child.h"

#include "support/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

/* Shells report these exit statuses, the second with the signal's number added. */
enum { NOT_STARTED = 127, SIGNALLED = 128 };
enum { READ_END, WRITE_END };

static bool open_pipe(int ends[2]) {
    return pipe(ends) == 0 && fcntl(ends[READ_END], F_SETFD, FD_CLOEXEC) == 0 &&
           fcntl(ends[WRITE_END], F_SETFD, FD_CLOEXEC) == 0;
}

static int spawn(const child *what, int out, int err, pid_t *pid) {
    posix_spawn_file_actions_t steps;
    if (posix_spawn_file_actions_init(&steps) ||
        posix_spawn_file_actions_adddup2(&steps, out, STDOUT_FILENO) ||
        posix_spawn_file_actions_adddup2(&steps, err, STDERR_FILENO) ||
        posix_spawn_file_actions_addopen(&steps, STDIN_FILENO, "/dev/null", O_RDONLY, 0))
        out_of_memory();
    int error = posix_spawnp(pid, what->argv[0], &steps, NULL, (char *const *)what->argv, environ);
    posix_spawn_file_actions_destroy(&steps);
    return error;
}

/* posix_spawn cannot change the folder, so this process goes there for a moment. */
static int spawn_in_folder(const child *what, int out, int err, pid_t *pid) {
    if (!what->folder) return spawn(what, out, err, pid);
    int home = open(".", O_RDONLY | O_CLOEXEC);
    if (home < 0) return errno;
    int error = chdir(what->folder) == 0 ? spawn(what, out, err, pid) : errno;
    if (fchdir(home) != 0) abort(); /* every relative path would now lead astray */
    close(home);
    return error;
}

/* Reads both pipes as they fill, since a full one would block the child, and closes them. */
static void collect_output(child *what, int out, int err) {
    struct pollfd pipes[] = {{.fd = out, .events = POLLIN}, {.fd = err, .events = POLLIN}};
    text_stream texts[COUNT(pipes)];
    for (size_t i = 0; i < COUNT(pipes); i++) text_stream_open(&texts[i]);
    while (pipes[0].fd >= 0 || pipes[1].fd >= 0) {
        if (poll(pipes, COUNT(pipes), -1) < 0) continue;
        for (size_t i = 0; i < COUNT(pipes); i++) {
            if (!pipes[i].revents) continue;
            char buffer[BUFSIZ];
            ssize_t size = read(pipes[i].fd, buffer, sizeof buffer);
            if (size > 0) {
                fwrite(buffer, 1, (size_t)size, texts[i].out);
            } else {
                close(pipes[i].fd);
                pipes[i].fd = -1;
            }
        }
    }
    what->out = text_stream_close(&texts[0]);
    what->err = text_stream_close(&texts[1]);
}

static int wait_for_status(pid_t pid) {
    int status = 0;
    while (waitpid(pid, &status, 0) < 0)
        if (errno != EINTR) return NOT_STARTED;
    return WIFEXITED(status) ? WEXITSTATUS(status) : SIGNALLED + WTERMSIG(status);
}

static void run_child(child *what) {
    int out[] = {-1, -1}, err[] = {-1, -1};
    pid_t pid = 0;
    /* One at a time, so that no child inherits another's pipes or folder. */
#pragma omp critical(start_child)
    what->start_error = open_pipe(out) && open_pipe(err)
                            ? spawn_in_folder(what, out[WRITE_END], err[WRITE_END], &pid)
                            : errno;
    close(out[WRITE_END]);
    close(err[WRITE_END]);
    collect_output(what, out[READ_END], err[READ_END]);
    what->status = what->start_error ? NOT_STARTED : wait_for_status(pid);
}

void run_children(child *children, size_t count, int at_once) {
    if (count == 0) return;
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(count < (size_t)at_once ? (int)count : at_once)
    for (size_t i = 0; i < count; i++) run_child(&children[i]);
}

void child_free(child *finished) {
    free(finished->out);
    free(finished->err);
}
