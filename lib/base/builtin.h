/* The files that scripts/embed compiles in. */
#ifndef EPISTAGE_BASE_BUILTIN_H
#define EPISTAGE_BASE_BUILTIN_H

#include <stddef.h>

/* A file under data/, such as "models/NAME/model.csv". Sorted by path. */
typedef struct {
    const char *path;
    const char *bytes; /* text, with a NUL after it */
} es_builtin_file;

extern const es_builtin_file es_builtin_files[];
extern const size_t es_n_builtin_files;

#endif
