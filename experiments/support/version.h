#ifndef SUPPORT_VERSION_H
#define SUPPORT_VERSION_H

/* What tools/source-commit said when the program was built. */
extern const char source_commit[];

#endif
