// The JSON that drivers print. docs/drivers.md lists its keys.
#pragma once

#include "drivers/request.h"

#include <jansson.h>

// What --describe prints. `shape` may be NULL.
json_t *record_description(const char *family_name, const variant_info *info,
                           const char *shape_name);

// Adds a table of parameters to a description.
void record_describe_options(json_t *description, const parameter *parameters);

// The scene as it will be once it is tiled, and the variants of `chosen`, which may be NULL.
json_t *record_of_scene(const request *r, const scene *s, const recipe *chosen);

// Adds the keys of a measurement, with the status `ok` and no sample yet.
void record_begin_measurement(json_t *record, const request *r, const char *measure);

// Where bodies come and go, only settling tells how many are timed.
void record_timed_bodies(json_t *record, const scene *settled);

// Notes the value that each of these options has.
void record_options(json_t *record, const option_list *options, const parameter *parameters);

// Any status but `ok` takes the samples away.
void record_status(json_t *record, const char *status, const char *reason);

void record_warn(json_t *record, const char *format, ...) __attribute__((format(printf, 2, 3)));

json_t *record_vector(vec3 v);

// Prints it as a line of standard output, and releases it.
bool record_print(json_t *record, failure *error);

// The peak of resident memory so far, or null.
json_t *peak_memory_bytes(void);
