/* Writes the parts of parts.html. All text passes through here, so none can turn into markup. */
#ifndef REPORT_HTML_H
#define REPORT_HTML_H

#include <stddef.h>
#include <stdio.h>

/* Takes a part's name, and then each of its placeholders with the text for it, as in
 * PART(out, "fact", "term", "CPU", "value", cpu). */
#define PART(out, ...) html_part(out, (const char *const[]){__VA_ARGS__, NULL})
void html_part(FILE *out, const char *const *words);

/* Release these with free. The second gives "1 run" or "20,000 runs". */
char *base64(const void *data, size_t size);
char *counted(long long count, const char *noun);

#endif
