#include "sim/output/frames.h"

#include "sim/output/vtk.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

#define FRAME_FILE "frames/%s-%09ld.vtp"

typedef struct {
    long step;
    double time;
} listed_frame;

struct frame_series {
    char *folder;
    long first_step;
    listed_frame *listed;
    int count, capacity;
    const char *name; // of the series that is being written
    box reached;      // by the bodies in any frame so far, so that planes do not shrink and jitter
};

static void list_frame(frame_series *frames, long step, double time) {
    RESERVE(frames->listed, frames->capacity, frames->count + 1);
    frames->listed[frames->count++] = (listed_frame){step, time};
}

// From the lines that print_index wrote.
static void list_earlier_frames(frame_series *frames) {
    static const char before_time[] = "<DataSet timestep=\"";
    static const char before_step[] = "\" part=\"0\" file=\"frames/grains-";
    failure ignored;
    char *path = formatted("%s/grains.pvd", frames->folder);
    char *text = file_is_plain(path) ? file_read(path, NULL, &ignored) : NULL;
    for (char *at = text; at && (at = strstr(at, before_time));) {
        double time = strtod(at + strlen(before_time), &at);
        if (strncmp(at, before_step, strlen(before_step)) == 0) {
            long step = strtol(at + strlen(before_step), &at, 10);
            if (step >= 0 && step < frames->first_step) {
                list_frame(frames, step, time);
            }
        }
    }
    free(text);
    free(path);
}

frame_series *frames_open(const char *folder, long first_step) {
    frame_series *frames = allocate(1, sizeof *frames);
    frames->folder = formatted("%s", folder);
    frames->first_step = first_step;
    frames->reached = (box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    list_earlier_frames(frames);
    return frames;
}

static void print_index(FILE *out, void *context) {
    const frame_series *frames = context;
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
          out);
    for (int i = 0; i < frames->count; i++) {
        fprintf(out, "<DataSet timestep=\"%.17g\" part=\"0\" file=\"" FRAME_FILE "\"/>\n",
                frames->listed[i].time, frames->name, frames->listed[i].step);
    }
    fputs("</Collection>\n</VTKFile>\n", out);
}

// Half as much again on each side, which takes in the empty half of a drum.
static box plane_extent(frame_series *frames, const scene *s, const body_store *bodies) {
    box *all = &frames->reached;
    double longest = 0;
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < bodies->finite; i++) {
            double centre = vec3_component(bodies->set.poses[i].position, k);
            all->low[k] = lesser(all->low[k], centre - bodies->set.shapes[i]->radius);
            all->high[k] = greater(all->high[k], centre + bodies->set.shapes[i]->radius);
        }
        longest = greater(longest, s->periodic[k] ? 0 : all->high[k] - all->low[k]);
    }
    box extent = {0};
    for (int k = 0; bodies->finite > 0 && k < (s->kind == SHAPE_POLYGON ? 2 : 3); k++) {
        extent.low[k] = s->periodic[k] ? s->low[k] : all->low[k] - longest / 2;
        extent.high[k] = s->periodic[k] ? s->high[k] : all->high[k] + longest / 2;
    }
    return extent;
}

static bool extend_series(frame_series *frames, const vtk_frame *frame, bool fixed, long step,
                          failure *error) {
    frames->name = fixed ? "walls" : "grains";
    char *file = formatted("%s/" FRAME_FILE, frames->folder, frames->name, step);
    char *folder = folder_of(file);
    char *index = formatted("%s/%s.pvd", frames->folder, frames->name);
    bool ok = folder_make(folder, error) && vtk_write(file, frame, fixed, error) &&
              file_print(index, print_index, frames, false, error);
    free(index);
    free(folder);
    free(file);
    return ok;
}

static void drop_walls_of_earlier_run(const frame_series *frames) {
    char *index = formatted("%s/walls.pvd", frames->folder);
    remove(index);
    free(index);
}

// A frame without them is then empty, so that the two series have the same times.
static bool has_walls_at_some_time(const scene *s, const body_store *bodies) {
    bool any = bodies->set.moving < bodies->set.count;
    for (int k = 0; k < s->process.lifetime_count; k++) {
        any |= s->process.lifetimes[k].body.fixed;
    }
    for (int k = 0; k < s->process.fill_count; k++) {
        any |= s->process.fills[k].grain.fixed;
    }
    return any;
}

bool frames_add(frame_series *frames, const scene *s, const body_store *bodies, long step,
                failure *error) {
    vtk_frame frame = {s, bodies, s->time + (double)(step - frames->first_step) * s->dt,
                       plane_extent(frames, s, bodies)};
    list_frame(frames, step, frame.time);
    bool has_walls = has_walls_at_some_time(s, bodies);
    if (!has_walls && frames->count == 1) {
        drop_walls_of_earlier_run(frames);
    }
    // The walls first, as a resumed run goes by the list of the grains.
    return (!has_walls || extend_series(frames, &frame, true, step, error)) &&
           extend_series(frames, &frame, false, step, error);
}

void frames_close(frame_series *frames) {
    if (frames) {
        free(frames->folder);
        free(frames->listed);
        free(frames);
    }
}
