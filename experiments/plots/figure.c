#include "plots/figure.h"

#include "support/memory.h"
#include "support/text_stream.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* Okabe and Ito's colours, which stay apart for colour-blind readers, less the yellow that is too
 * pale for a line. Each goes with a dash and a marker of its own, for grey print. */
static const unsigned distinct_colours[] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7,
                                            0x000000, 0xE69F00, 0x56B4E9};
/* Viridis up to its last green, for more curves than that. */
static const unsigned ramp_colours[] = {0x440154, 0x414487, 0x2A788E, 0x22A884, 0x7AD151};
static const int markers[] = {7, 5, 13, 11, 6, 4, 12};

static unsigned ramp_colour(double along) {
    size_t last = COUNT(ramp_colours) - 1;
    double place = along * (double)last;
    size_t below = (size_t)fmin(place, (double)last - 1);
    double weight = place - (double)below;
    unsigned colour = 0;
    for (unsigned shift = 0; shift < 24; shift += 8)
        colour |= (unsigned)lround((1 - weight) * (ramp_colours[below] >> shift & 0xFF) +
                                   weight * (ramp_colours[below + 1] >> shift & 0xFF))
                  << shift;
    return colour;
}

pen pen_for(shape form, size_t index, size_t count) {
    size_t turn = index % COUNT(distinct_colours);
    unsigned colour = count <= COUNT(distinct_colours)
                          ? distinct_colours[turn]
                          : ramp_colour((double)index / (double)(count - 1));
    return (pen){form, colour, (int)turn + 1, markers[turn], 1};
}

point point_at(double x, double y) {
    return (point){x, y, {NAN, NAN}, {NAN, NAN}, NAN};
}

series *series_new(series_list *list, const char *name, pen ink) {
    list->each = reallocate(list->each, list->count + 1, sizeof *list->each);
    list->each[list->count] = (series){.name = copy_text(name), .ink = ink};
    return &list->each[list->count++];
}

void series_add(series *s, point p) {
    if (s->count == s->capacity) {
        s->capacity = 2 * s->capacity + 1;
        s->points = reallocate(s->points, s->capacity, sizeof *s->points);
    }
    s->points[s->count++] = p;
}

bool has_points(const series *s) {
    for (size_t i = 0; i < s->count; i++)
        if (!isnan(s->points[i].y)) return true;
    return false;
}

void legend_add(series_list *legend, const char *name, pen ink) {
    for (size_t i = 0; i < legend->count; i++)
        if (strcmp(legend->each[i].name, name) == 0 && legend->each[i].ink.colour == ink.colour)
            return;
    if (*name) series_new(legend, name, ink);
}

figure figure_new(void) {
    return (figure){.method = copy_text(""), .omitted = copy_text("")};
}

void add_note(char **notes, const char *format, ...) {
    text_stream longer;
    FILE *out = text_stream_open(&longer);
    fputs(*notes, out);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(out, format, arguments);
    va_end(arguments);
    fputc(' ', out);
    free(*notes);
    *notes = text_stream_close(&longer);
}

bool figure_takes(figure *fig, double value) {
    if (can_be_drawn(value)) return true;
    ++*(isnan(value) ? &fig->missing : &fig->infinite);
    return false;
}

bool figure_is_empty(const figure *fig) {
    for (size_t i = 0; i < fig->panel_count; i++)
        for (size_t j = 0; j < fig->panels[i].drawn.count; j++) {
            const series *s = &fig->panels[i].drawn.each[j];
            if (s->role == OF_DATA && has_points(s)) return false;
        }
    return true;
}

static void series_list_free(series_list *list) {
    for (size_t i = 0; i < list->count; i++) {
        free(list->each[i].name);
        free(list->each[i].points);
    }
    free(list->each);
}

void figure_free(figure *fig) {
    for (size_t i = 0; i < fig->panel_count; i++) {
        free(fig->panels[i].title);
        series_list_free(&fig->panels[i].drawn);
        plot_axis_free(&fig->panels[i].x);
        plot_axis_free(&fig->panels[i].y);
    }
    for (size_t i = 0; i < fig->y_plan_count; i++) axis_plan_free(&fig->y_plans[i]);
    axis_plan_free(&fig->x_plan);
    axis_plan_free(&fig->colour_plan);
    plot_axis_free(&fig->colour);
    series_list_free(&fig->legend);
    free(fig->method);
    free(fig->omitted);
    free(fig->y_plans);
    free(fig->panels);
    free(fig->title);
    free(fig->caption);
    free(fig->setting);
}
