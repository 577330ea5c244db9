// Strings on the heap, and whole files.
#pragma once

#include "support/error.h"

#include <stddef.h>
#include <stdio.h>

// Passes on what malloc or its like returned. Outside the kernels allocations are small, so NULL
// leaves nothing to recover with, and aborts.
void *allocated(void *memory) __attribute__((returns_nonnull));

// printf into a new string, which the caller frees.
char *formatted(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

// The whole file, with a 0 after it. `size` may be NULL.
char *file_read(const char *path, size_t *size, failure *error);

// The first line of a file under /proc or /sys, as a new string. Empty if there is no such file.
char *file_first_line(const char *folder, const char *name);

// Replaces the file in one step: a reader, a crash or a full disk leaves the old one or the new.
bool file_write(const char *path, const void *data, size_t size, failure *error);

// The same for a file that a function prints. A `durable` one is on the disk before it replaces the
// old one, so that it also outlasts a loss of power.
typedef void (*file_printer)(FILE *out, void *context);
bool file_print(const char *path, file_printer print, void *context, bool durable, failure *error);

// Writes all of the data to a descriptor, or returns false with errno set.
bool write_fully(int descriptor, const void *data, size_t size);

bool file_exists(const char *path);
bool file_is_plain(const char *path); // not a folder, a pipe or a device

// Like mkdir -p.
bool folder_make(const char *path, failure *error);

// The folder that holds a path ("." for a bare name), as a new string.
char *folder_of(const char *path);
