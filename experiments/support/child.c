#include "support/child.h"

#include "support/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* The statuses that shells use. */
enum { NOT_STARTED = 127, SIGNALLED = 128 };

static int start(const child *what, int out, int err, pid_t *pid) {
    posix_spawn_file_actions_t steps;
    if (posix_spawn_file_actions_init(&steps) ||
        posix_spawn_file_actions_adddup2(&steps, out, STDOUT_FILENO) ||
        posix_spawn_file_actions_adddup2(&steps, err, STDERR_FILENO) ||
        posix_spawn_file_actions_addopen(&steps, STDIN_FILENO, "/dev/null", O_RDONLY, 0) ||
        (what->folder && posix_spawn_file_actions_addchdir_np(&steps, what->folder)))
        out_of_memory();
    int error = posix_spawnp(pid, what->argv[0], &steps, NULL, (char *const *)what->argv, environ);
    posix_spawn_file_actions_destroy(&steps);
    return error;
}

static int wait_for_status(pid_t pid) {
    int status = 0;
    while (waitpid(pid, &status, 0) < 0)
        if (errno != EINTR) return NOT_STARTED;
    return WIFEXITED(status) ? WEXITSTATUS(status) : SIGNALLED + WTERMSIG(status);
}

/* Closes the file. */
static char *take_text(int file) {
    if (file < 0) return copy_text("");
    off_t end = lseek(file, 0, SEEK_END);
    size_t size = end > 0 ? (size_t)end : 0;
    char *text = allocate(size + 1, 1);
    if (pread(file, text, size, 0) < 0) *text = '\0';
    close(file);
    return text;
}

/* Output goes to files in memory, which unlike pipes never fill up and block the child. */
static void run_child(child *what) {
    int out = memfd_create("out", MFD_CLOEXEC), err = memfd_create("err", MFD_CLOEXEC);
    pid_t pid = 0;
    what->start_error = out < 0 || err < 0 ? errno : start(what, out, err, &pid);
    what->status = what->start_error ? NOT_STARTED : wait_for_status(pid);
    what->out = take_text(out);
    what->err = take_text(err);
}

void run_children(child *children, size_t count, int at_once) {
#pragma omp parallel for schedule(dynamic) num_threads(at_once) if (count > 1)
    for (size_t i = 0; i < count; i++) run_child(&children[i]);
}

void child_free(child *finished) {
    free(finished->out);
    free(finished->err);
}
