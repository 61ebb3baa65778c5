/* A figure's files. A `stem` is their path less the suffix. */
#ifndef PLOTS_SHELF_H
#define PLOTS_SHELF_H

#include "config/values.h"

/* Saves the script, the data and, unless it is "", the caption. If the script or the data change,
 * the old pictures are removed first, so that none ever stands beside data that it does not show.
 */
bool shelve_figure(const char *stem, const char *script, const char *data, const char *caption,
                   fault *f);

/* Whether gnuplot has drawn all three pictures to their end. */
bool pictures_are_whole(const char *stem);
void remove_pictures(const char *stem);

/* Removes from a sweep's folder the figures that cadmm wrote and that are not among `names`. Users'
 * files, copies of scripts included, stay. */
void remove_other_figures(const char *folder, const word_list *names);

#endif
