#include "gnuplot/files.h"

#include "gnuplot/script.h"
#include "support/child.h"
#include "support/files.h"
#include "support/text.h"

#include <dirent.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The pictures come first, and the script, which marks the files as ours, last. */
static const char *const suffixes[] = {".svg", ".pdf", ".png", ".txt", ".dat", ".gp"};

/* Each picture has a mark near its end, which a killed gnuplot or a full disk leaves out. */
static const char *const end_marks[] = {"</svg>", "%%EOF", "IEND"};
enum { PICTURES = COUNT(end_marks), END_MARK_BYTES = 16 };

static const char OTHER_FOLDER[] = "choose another folder with --plots DIR";

/* The file's bytes, or none if it cannot be read. */
static bytes content_of(arena *memory, const char *stem, const char *suffix) {
    bytes content;
    fault unused;
    if (!read_bytes(ARENA_TEXT(memory, "%s%s", stem, suffix), SIZE_MAX / 4, &content, &unused))
        return (bytes){"", 0};
    return (bytes){arena_keep(memory, content.data), content.size};
}

static void remove_files(arena *memory, const char *stem, size_t first, size_t end) {
    for (size_t i = first; i < end; i++) unlink(ARENA_TEXT(memory, "%s%s", stem, suffixes[i]));
}

bool pictures_are_whole(const char *stem) {
    arena memory = {0};
    bool whole = true;
    for (size_t i = 0; whole && i < PICTURES; i++) {
        bytes picture = content_of(&memory, stem, suffixes[i]);
        whole = picture.size >= END_MARK_BYTES &&
                bytes_contain(picture.data + picture.size - END_MARK_BYTES, END_MARK_BYTES,
                              end_marks[i]);
    }
    arena_free(&memory);
    return whole;
}

/* One paragraph of the title, the caption, the setting and the notes. */
static const char *paper_caption(figure *fig) {
    const char *setting = markup_plain(&fig->memory, fig->setting), *caption = "";
    const char *parts[] = {fig->title, fig->caption,
                           *setting ? ARENA_TEXT(&fig->memory, "Setting: %s", setting) : "",
                           fig->explained, fig->omitted};
    for (size_t i = 0; i < COUNT(parts); i++)
        if (*parts[i])
            caption = ARENA_TEXT(&fig->memory, "%s%s%s%s", caption, *caption ? " " : "", parts[i],
                                 strchr(".?!", parts[i][strlen(parts[i]) - 1]) ? "" : ".");
    return caption;
}

bool save_figure(figure *fig, const char *folder, const char *name, double paper_width, fault *f) {
    arena *memory = &fig->memory;
    gnuplot_input input = write_script(fig, name, paper_width);
    const char *stem = ARENA_TEXT(memory, "%s/%s", folder, name);
    const char *caption = paper_width > 0 ? paper_caption(fig) : fig->caption;
    const char *texts[] = {ARENA_TEXT(memory, "%s\n", caption), input.data, input.script};
    if (!*caption) remove_files(memory, stem, PICTURES, PICTURES + 1);
    for (size_t i = *caption ? 0 : 1; i < COUNT(texts); i++) {
        const char *suffix = suffixes[PICTURES + i],
                   *path = ARENA_TEXT(memory, "%s%s", stem, suffix);
        if (access(path, F_OK) == 0 && strcmp(content_of(memory, stem, suffix).data, texts[i]) == 0)
            continue;
        if (i > 0) remove_files(memory, stem, 0, PICTURES);
        if (!write_file(path, texts[i], strlen(texts[i]), f))
            return fault_add_cure(f, OTHER_FOLDER);
    }
    return true;
}

void remove_other_figures(const char *folder, text_list names) {
    DIR *listing = opendir(folder);
    if (!listing) return;
    arena memory = {0};
    for (const struct dirent *entry; (entry = readdir(listing));) {
        const char *suffix = strrchr(entry->d_name, '.');
        if (!suffix || strcmp(suffix, ".gp") != 0) continue;
        const char *name =
            ARENA_TEXT(&memory, "%.*s", (int)(suffix - entry->d_name), entry->d_name);
        const char *stem = ARENA_TEXT(&memory, "%s/%s", folder, name);
        const char *heading = ARENA_TEXT(&memory, SCRIPT_HEADING, name);
        bool wanted = false;
        FOR_EACH (const char *const, each, names) wanted |= strcmp(*each, name) == 0;
        if (!wanted &&
            strncmp(content_of(&memory, stem, ".gp").data, heading, strlen(heading)) == 0)
            remove_files(&memory, stem, 0, COUNT(suffixes));
    }
    arena_free(&memory);
    closedir(listing);
}

/* gnuplot quotes the whole command before it says what is wrong. */
static bool gnuplot_failed(const char *stem, const child *gnuplot, fault *f) {
    const char *reason = gnuplot->start_error ? strerror(gnuplot->start_error) : gnuplot->err;
    if (!gnuplot->start_error && access(gnuplot->folder, W_OK) != 0)
        return work_failed(f, "%s: cannot draw in this folder: %s; %s", gnuplot->folder,
                           strerror(errno), OTHER_FOLDER);
    const char *verdict = strstr(reason, ".gp\" line ");
    if (verdict) reason = verdict + strlen(".gp\" ");
    return work_failed(f,
                       "gnuplot could not draw %s.gp (status %d): %.*s; it takes gnuplot 5.2 or "
                       "later with cairo, and room on the disk",
                       stem, gnuplot->status, (int)strcspn(reason, "\n"), reason);
}

bool draw_pictures(text_list stems, int jobs, bool *no_gnuplot, fault *f) {
    arena memory = {0};
    text_list due = {0};
    LIST(child) children = {0};
    FOR_EACH (const char *const, stem, stems) {
        if (pictures_are_whole(*stem)) continue;
        const char **argv = ARENA_ARRAY(&memory, 4, const char *);
        argv[0] = "gnuplot";
        argv[1] = "--default-settings"; /* not those of ~/.gnuplot */
        argv[2] = ARENA_TEXT(&memory, "%s.gp", strrchr(*stem, '/') + 1);
        const char *folder = arena_keep(&memory, path_folder(*stem));
        APPEND(&memory, children, (child){.argv = argv, .folder = folder});
        APPEND(&memory, due, *stem);
    }
    run_children(children.each, children.count, jobs);
    bool done = true;
    for (size_t i = 0; i < children.count; i++) {
        child *gnuplot = &children.each[i];
        if (gnuplot->status != 0 || !pictures_are_whole(due.each[i])) {
            remove_files(&memory, due.each[i], 0, PICTURES);
            *no_gnuplot |= gnuplot->start_error == ENOENT;
            done = done && (*no_gnuplot || gnuplot_failed(due.each[i], gnuplot, f));
        }
        child_free(gnuplot);
    }
    arena_free(&memory);
    return done;
}
