#include "runner/progress.h"

#include "support/machine.h"
#include "support/memory.h"
#include "support/system.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BAR_WIDTH = 24, USUAL_COLUMNS = 80 };

#define CLEAR_TO_END_OF_LINE "\033[K"

char *format_duration(double seconds) {
    enum { MINUTE = 60, HOUR = 3600 };
    long whole = lround(seconds);
    if (whole < 10) return format_text("%.*f s", seconds < 1 ? 2 : 1, seconds);
    if (whole < MINUTE) return format_text("%ld s", whole);
    if (whole < HOUR) return format_text("%ld min %ld s", whole / MINUTE, whole % MINUTE);
    return format_text("%ld h %ld min", whole / HOUR, whole % HOUR / MINUTE);
}

progress progress_start(const char *label, size_t total, bool quiet) {
    return (progress){.label = label,
                      .total = total,
                      .started = clock_seconds(),
                      .visible = !quiet && isatty(STDERR_FILENO)};
}

/* A line that wrapped could not be drawn over. */
static void cut_to_terminal(char *line) {
    int columns = system_terminal_columns(STDERR_FILENO);
    size_t end = (size_t)(columns > 0 ? columns : USUAL_COLUMNS) - 1;
    if (strlen(line) <= end) return;
    while (end > 0 && (line[end] & 0xc0) == 0x80) end--; /* not inside a character */
    line[end] = '\0';
}

void progress_show(const progress *bar, size_t done) {
    if (!bar->visible) return;
    done += bar->earlier;
    bool foresees = done > 0 && !bar->uneven;
    char cells[BAR_WIDTH + 1] = "";
    for (size_t i = 0; i < BAR_WIDTH; i++) cells[i] = i < done * BAR_WIDTH / bar->total ? '#' : '.';
    double spent = clock_seconds() - bar->started;
    char *time =
        format_duration(foresees ? spent * (double)(bar->total - done) / (double)done : spent);
    char *line = format_text("[%s] %zu/%zu  %s %s  %s", cells, done, bar->total, time,
                             foresees ? "left" : "so far", bar->label);
    cut_to_terminal(line);
    fprintf(stderr, "\r%s" CLEAR_TO_END_OF_LINE, line);
    free(line);
    free(time);
}

void progress_clear(const progress *bar) {
    if (bar->visible) fputs("\r" CLEAR_TO_END_OF_LINE, stderr);
}
