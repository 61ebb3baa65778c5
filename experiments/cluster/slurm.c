/* No two nodes may write one SQLite file. So each task has a database of its own, a submission
 * waits for the earlier ones of its sweeps, and the merges into one database take turns. */
#include "cluster/slurm.h"

#include "cluster/sbatch.h"
#include "store/register.h"
#include "store/store.h"
#include "support/files.h"
#include "support/memory.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern const char cluster_shard_sh[], cluster_merge_sh[];

static bool has_control_character(const char *text) {
    for (; *text; text++)
        if (iscntrl((unsigned char)*text)) return true;
    return false;
}

/* What the two jobs share. Paths are absolute. */
typedef struct {
    const slurm_request *request;
    char *program, *work;
    char *name;   /* of the sweeps together, as a file name */
    char *folder; /* for the shards, the scripts and their logs */
} submission;

static char *joint_name(const slurm_request *request) {
    char *names = copy_text(request->sweep_names[0]);
    for (size_t i = 1; i < request->sweep_count; i++) {
        char *longer = format_text("%s,%s", names, request->sweep_names[i]);
        free(names);
        names = longer;
    }
    char *name = safe_file_name(names);
    free(names);
    return name;
}

/* Refuses a sweep made by --set that would hide a stored one. The shards cannot check that,
 * since they do not see the database, and the job that merges them replaces what is there. */
static bool check_trials(const slurm_request *request, fault *f) {
    const char *path = request->database;
    if (request->setting_count == 0 || access(path, F_OK) != 0) return true;
    sqlite3 *db = NULL;
    bool done = store_open(path, STORE_READ, &db, f);
    for (size_t i = 0; done && i < request->sweep_count; i++)
        done = store_check_set_name(db, request->sweep_names[i], request->configs[i], f);
    store_close(db);
    return done;
}

static bool locate(submission *s, fault *f) {
    s->program = program_path(f);
    if (!s->program) return false;
    s->work = realpath(".", NULL);
    if (!s->work) return work_failed(f, "cannot find the current folder: %s", strerror(errno));
    s->name = joint_name(s->request);
    const char *db = s->request->database;
    s->folder = *db == '/' ? format_text("%s.shards/%s", db, s->name)
                           : format_text("%s/%s.shards/%s", s->work, db, s->name);
    if (has_control_character(s->folder) || strchr(s->folder, '\\'))
        return bad_input(f,
                         "%s: Slurm cannot write its logs to a path with a backslash or a control "
                         "character; choose another --db",
                         s->folder);
    return true;
}

/* Slurm fills in `pattern`, and would do the same to a "%" in the folder's name. */
static char *log_option(const char *folder, const char *pattern) {
    char *escaped = allocate(2 * strlen(folder) + 1, 1), *end = escaped;
    for (; *folder; folder++) {
        if (*folder == '%') *end++ = '%';
        *end++ = *folder;
    }
    char *log = format_text("--output=%s/%s.log", escaped, pattern);
    free(escaped);
    return log;
}

static void add_option(sbatch_job *job, const char *name, const char *value) {
    if (value) word_list_add(&job->options, format_text("--%s=%s", name, value));
}

static sbatch_job common_job(const submission *s, const char *script, const char *body) {
    sbatch_job job = {.path = format_text("%s/%s", s->folder, script), .body = body};
    add_option(&job, "partition", s->request->partition);
    add_option(&job, "account", s->request->account);
    add_option(&job, "time", s->request->time);
    word_list_add(&job.variables, format_text("cadmm=%s", s->program));
    word_list_add(&job.variables, format_text("work=%s", s->work));
    word_list_add(&job.variables, format_text("folder=%s", s->folder));
    word_list_add(&job.variables, format_text("shards=%" PRIu64, s->request->shards));
    return job;
}

static sbatch_job shard_job(const submission *s) {
    const slurm_request *request = s->request;
    sbatch_job job = common_job(s, "shard.sh", cluster_shard_sh);
    word_list_add(&job.options, format_text("--job-name=cadmm-%s", s->name));
    word_list_add(&job.options, format_text("--array=1-%" PRIu64, s->request->shards));
    word_list_add(&job.options, log_option(s->folder, "%a"));
    add_option(&job, "cpus-per-task", request->cpus_per_task);

    for (size_t i = 0; i < request->setting_count; i++)
        word_list_add(&job.arguments, format_text("--set=%s", request->settings[i]));
    word_list_add(&job.arguments, copy_text("--"));
    for (size_t i = 0; i < request->sweep_count; i++)
        word_list_add(&job.arguments, copy_text(request->configs[i]));
    return job;
}

static sbatch_job merge_job(const submission *s) {
    const slurm_request *request = s->request;
    const char *db = request->database;
    sbatch_job job = common_job(s, "merge.sh", cluster_merge_sh);

    /* Jobs of one name take turns. The folder is left out, since many paths lead to it. */
    const char *slash = strrchr(db, '/');
    char *db_name = safe_file_name(slash ? slash + 1 : db);
    word_list_add(&job.options, format_text("--job-name=cadmm-merge-%s", db_name));
    free(db_name);
    word_list_add(&job.options, log_option(s->folder, "merge"));

    const char *plots = request->plots ? request->plots : "";
    word_list_add(&job.variables, format_text("db=%s", db));
    word_list_add(&job.variables, format_text("plots=%s", plots));
    for (size_t i = 0; i < request->sweep_count; i++)
        word_list_add(&job.arguments, copy_text(request->sweep_names[i]));
    return job;
}

/* The dependency on all earlier jobs for these shards, or NULL if there are none. The file `jobs`
 * holds ":ID" for each. Slurm treats an id that it has forgotten as a job that has ended. */
static char *after_earlier_jobs(FILE *jobs) {
    char *ids = NULL, *dependency = NULL;
    size_t room = 0;
    if (getline(&ids, &room, jobs) > 0)
        dependency = format_text("afterany%.*s", (int)strcspn(ids, "\n"), ids);
    free(ids);
    return dependency;
}

static bool submit_and_record(const sbatch_job *job, const char *dependency, FILE *jobs,
                              unsigned long *id, fault *f) {
    if (!sbatch_submit(job, dependency, id, f)) return false;
    if (fprintf(jobs, ":%lu", *id) > 0 && fflush(jobs) == 0) return true;
    return work_failed(f, "cannot record job %lu beside %s: %s; stop it with: scancel %lu", *id,
                       job->path, strerror(errno), *id);
}

static bool submit_in_order(const submission *s, const sbatch_job *shards, const sbatch_job *merge,
                            FILE *jobs, fault *f) {
    unsigned long array_id = 0, merge_id = 0;
    char *dependency = after_earlier_jobs(jobs);
    fseek(jobs, 0, SEEK_END);
    bool done = submit_and_record(shards, dependency, jobs, &array_id, f);
    free(dependency);
    if (!done) return false;
    printf("Submitted job %lu: %" PRIu64 " shard%s, with logs in %s\n", array_id,
           s->request->shards, s->request->shards == 1 ? "" : "s", s->folder);

    dependency = format_text("afterany:%lu,singleton", array_id);
    done = submit_and_record(merge, dependency, jobs, &merge_id, f);
    free(dependency);
    if (!done) return false;
    printf("Submitted job %lu: merges them into %s%s\n"
           "If merge.log reports missing runs, give the same command again.\n",
           merge_id, s->request->database, s->request->plots ? ", then plots" : "");
    return true;
}

static bool submit(const submission *s, const sbatch_job *shards, const sbatch_job *merge,
                   fault *f) {
    if (!make_folders(s->folder, f)) return false;
    char *path = format_text("%s/jobs", s->folder);
    FILE *jobs = fopen(path, "a+e");
    bool done = jobs ? submit_in_order(s, shards, merge, jobs, f)
                     : work_failed(f, "%s: cannot write this file: %s", path, strerror(errno));
    if (jobs) fclose(jobs);
    free(path);
    return done;
}

static void print_scripts(const sbatch_job *shards, const sbatch_job *merge) {
    printf("# %s would be submitted first:\n", shards->path);
    sbatch_print(shards, stdout);
    printf("\n# %s would follow, with --dependency=afterany:ARRAY_JOB,singleton:\n", merge->path);
    sbatch_print(merge, stdout);
}

static bool fits_on_a_line(const char *name, const char *value, fault *f) {
    return !value || !has_control_character(value) ||
           bad_input(f, "--%s holds a line break or another control character", name);
}

bool slurm_submit(const slurm_request *request, fault *f) {
    submission s = {.request = request};
    bool done = fits_on_a_line("partition", request->partition, f) &&
                fits_on_a_line("account", request->account, f) &&
                fits_on_a_line("time", request->time, f) && check_trials(request, f) &&
                locate(&s, f);
    if (done) {
        sbatch_job shards = shard_job(&s), merge = merge_job(&s);
        if (request->dry_run)
            print_scripts(&shards, &merge);
        else
            done = submit(&s, &shards, &merge, f);
        sbatch_free(&shards);
        sbatch_free(&merge);
    }
    free(s.program);
    free(s.work);
    free(s.name);
    free(s.folder);
    return done;
}
