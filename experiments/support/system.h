/* What C11 and POSIX cannot ask of the system. Linux answers; elsewhere, or when built with
 * -DCADMM_POSIX_ONLY, each function gives the fallback that its comment ends with. */
#ifndef SUPPORT_SYSTEM_H
#define SUPPORT_SYSTEM_H

#include <sys/types.h>

/* What a container or a batch system grants this process, by its control groups. */
typedef struct {
    double bytes, processors;
} system_quota;

/* `root` is "", except that tests name a folder with their own proc/ and sys/. Fallback: both are
 * INFINITY. */
system_quota system_quota_under(const char *root);

/* In bytes. Fallback: what sysconf tells on most systems, or else INFINITY. */
double system_physical_memory(void);

/* The bytes of address space that the process holds. Fallback: 0. */
double system_address_space(void);

/* Lets the calling thread run on any of these processors. Fallback: it stays where it is. */
void system_allow_processors(const int *ids, size_t count);

/* The processor's model, and this program's absolute path; to free. Fallback: NULL. */
char *system_processor_name(void);
char *system_program_path(void);

/* Of the terminal that `file` is. Fallback: 0. */
int system_terminal_columns(int file);

/* Like waitpid, and gives the child's peak of memory in bytes. Fallback: NAN. */
double system_wait_for_peak_memory(pid_t child, int *status);

/* Hands the pages of freed blocks back to the system, since other threads would not reuse them.
 * Fallback: nothing. */
void system_release_freed_memory(void);

/* Gives each user the access to `path` that they have to `model`, by an access control list, even
 * if the two differ in owner and group. It does nothing unless this user owns `path` and the file
 * system has such lists. It opens neither file, so it releases no lock on them. */
void system_copy_access(const char *model, const char *path);

#endif
