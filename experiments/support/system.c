#if defined(__linux__) && !defined(CADMM_POSIX_ONLY)
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): it is how one asks for Linux's own
#define USE_LINUX
#endif

#include "support/system.h"

#include <math.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#if defined(USE_LINUX) && defined(__GLIBC__)
#include <malloc.h>

void system_release_freed_memory(void) {
    malloc_trim(0);
}
#else
void system_release_freed_memory(void) {}
#endif

double system_physical_memory(void) {
#ifdef _SC_PHYS_PAGES
    long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0) return (double)pages * (double)sysconf(_SC_PAGESIZE);
#endif
    return INFINITY;
}

#ifdef USE_LINUX

#include "support/memory.h"
#include "support/text.h"

#include <endian.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/xattr.h>

/* NULL where the system has no such file. */
static char *kernel_file(const char *folder, const char *name) {
    enum { MOST_BYTES = 1 << 16 };
    char *path = format_text("%s/%s", folder, name);
    bytes content;
    fault ignored;
    bool found = read_bytes(path, MOST_BYTES, &content, &ignored);
    free(path);
    return found ? content.data : NULL;
}

/* The file's first or second number. NAN if it is missing, "max" or −1, which all set no limit. */
static double kernel_number(const char *folder, const char *name, bool second) {
    char *text = kernel_file(folder, name);
    double number = text ? strtod(text + (second ? strcspn(text, " ") : 0), NULL) : 0;
    free(text);
    return number > 0 ? number : NAN;
}

/* A control group has the files of cgroup version 2 or those of version 1. A missing file gives
 * NAN, which fmin ignores. */
static void lower_to_group(system_quota *quota, const char *group) {
    quota->bytes = fmin(quota->bytes, fmin(kernel_number(group, "memory.max", false),
                                           kernel_number(group, "memory.limit_in_bytes", false)));
    double version_2 =
        kernel_number(group, "cpu.max", false) / kernel_number(group, "cpu.max", true);
    double version_1 = kernel_number(group, "cpu.cfs_quota_us", false) /
                       kernel_number(group, "cpu.cfs_period_us", false);
    quota->processors = fmin(quota->processors, fmin(version_2, version_1));
}

/* `line` is "ID:CONTROLLERS:/GROUP", with no controllers in version 2. The limits of the groups
 * above apply too, and in a container the topmost may be the only one to be seen. */
static void lower_to_hierarchy(system_quota *quota, const char *root, char *line) {
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    if (!line || (*controllers && !strstr(controllers, "cpu") && !strstr(controllers, "memory")))
        return;
    for (char *end = line + strlen(line); end; end = strrchr(line, '/')) {
        *end = '\0';
        char *group = format_text("%s/sys/fs/cgroup/%s%s", root, controllers, line);
        lower_to_group(quota, group);
        free(group);
    }
}

system_quota system_quota_under(const char *root) {
    system_quota quota = {INFINITY, INFINITY};
    char *lines = kernel_file(root, "proc/self/cgroup"), *rest = lines;
    while (rest) lower_to_hierarchy(&quota, root, strsep(&rest, "\n"));
    free(lines);
    return quota;
}

double system_address_space(void) {
    return fmax(0, kernel_number("/proc/self", "statm", false) * (double)sysconf(_SC_PAGESIZE));
}

void system_allow_processors(const int *ids, size_t count) {
    cpu_set_t allowed;
    CPU_ZERO(&allowed);
    for (size_t i = 0; i < count; i++) CPU_SET((size_t)ids[i], &allowed);
    sched_setaffinity(0, sizeof allowed, &allowed);
}

/* Not every architecture names its model. */
char *system_processor_name(void) {
    char line[256], model[sizeof line] = "";
    FILE *facts = fopen("/proc/cpuinfo", "r");
    while (facts && !*model && fgets(line, sizeof line, facts))
        sscanf(line, "model name : %255[^\n]", model);
    if (facts) fclose(facts);
    return *model ? copy_text(model) : NULL;
}

char *system_program_path(void) {
    return realpath("/proc/self/exe", NULL);
}

int system_terminal_columns(int file) {
    struct winsize window = {0};
    ioctl(file, TIOCGWINSZ, &window);
    return window.ws_col;
}

double system_wait_for_peak_memory(pid_t child, int *status) {
    struct rusage usage = {0};
    wait4(child, status, 0, &usage);
    return 1024 * (double)usage.ru_maxrss;
}

#else

system_quota system_quota_under(const char *root) {
    (void)root;
    return (system_quota){INFINITY, INFINITY};
}

double system_address_space(void) {
    return 0;
}

void system_allow_processors(const int *ids, size_t count) {
    (void)ids, (void)count;
}

char *system_processor_name(void) {
    return NULL;
}

char *system_program_path(void) {
    return NULL;
}

int system_terminal_columns(int file) {
    (void)file;
    return 0;
}

double system_wait_for_peak_memory(pid_t child, int *status) {
    waitpid(child, status, 0);
    return NAN;
}

#endif

#ifdef USE_LINUX

/* Linux keeps a list in this attribute, as little-endian entries in the order of their tags. */
static const char ATTRIBUTE[] = "system.posix_acl_access";
enum { LIST_VERSION = 2, MAX_ENTRIES = 128 };
enum { OWNER = 1, NAMED_USER = 2, GROUP = 4, NAMED_GROUP = 8, MASK = 16, OTHERS = 32 };

typedef struct {
    uint16_t tag, permissions;
    uint32_t id;
} entry;

typedef struct {
    uint32_t version;
    entry entries[MAX_ENTRIES];
} access_list;

static entry make_entry(uint16_t tag, mode_t permissions, uint32_t id) {
    return (entry){htole16(tag), htole16((uint16_t)(permissions & S_IRWXO)), htole32(id)};
}

static size_t bytes_for(size_t count) {
    return sizeof(uint32_t) + count * sizeof(entry);
}

/* Returns the number of entries. A file without a list gets the one that its mode stands for. */
static size_t read_list(const char *path, mode_t mode, access_list *list) {
    ssize_t size = getxattr(path, ATTRIBUTE, list, bytes_for(MAX_ENTRIES - 2));
    if (size > 0) return ((size_t)size - bytes_for(0)) / sizeof(entry);
    mode_t owner = mode >> 6, group = mode >> 3;
    *list =
        (access_list){.entries = {make_entry(OWNER, owner, 0), make_entry(GROUP, group, 0),
                                  make_entry(MASK, owner | group, 0), make_entry(OTHERS, mode, 0)}};
    return 4;
}

void system_copy_access(const char *model, const char *path) {
    struct stat from, to;
    if (stat(model, &from) != 0 || lstat(path, &to) != 0) return;
    bool same_owner = from.st_uid == to.st_uid, same_group = from.st_gid == to.st_gid;
    if (same_owner && same_group && getxattr(model, ATTRIBUTE, NULL, 0) <= 0) return;
    access_list given, made = {.version = htole32(LIST_VERSION)};
    size_t given_count = read_list(model, from.st_mode, &given), count = 0;
    for (size_t i = 0; i < given_count; i++) {
        uint16_t tag = le16toh(given.entries[i].tag);
        mode_t permissions = le16toh(given.entries[i].permissions);
        bool other_group = tag == GROUP && !same_group;
        /* A group that the model does not have gets only what everybody gets. */
        made.entries[count++] = other_group ? make_entry(GROUP, from.st_mode, 0) : given.entries[i];
        if (other_group) made.entries[count++] = make_entry(NAMED_GROUP, permissions, from.st_gid);
        if (tag == OWNER && !same_owner)
            made.entries[count++] = make_entry(NAMED_USER, permissions, from.st_uid);
    }
    lsetxattr(path, ATTRIBUTE, &made, bytes_for(count), 0);
}

#else

void system_copy_access(const char *model, const char *path) {
    (void)model, (void)path;
}

#endif
