// A ball of the grains' mean size is lowered on the bed at each point of a grid. The mean height at
// which it stops, against the distance along the slope, is the bed's profile. A straight line is
// fitted to the middle of the profile's flank, without its rounded top and its toe.
#include "sim/process/slope.h"

#include "kernels/core/memory.h"

#include <stdint.h>
#include <stdlib.h>

enum { LEAST_NEIGHBOURS = 2, CELL_BITS = 20, MOST_ALONG = 2048, FEWEST_BINS = 4 };

// Grains are neighbours within this many times the sum of their bounding radii.
static const double NEAR = 1.1;
// Of the flank's height, the share that is left out at each end.
static const double LEFT_OUT = 0.15;
// A profile that falls by fewer mean radii has no flank, and is fitted whole.
static const double LEAST_FALL = 4;

typedef struct {
    int64_t cell;
    bed_grain grain;
} celled_grain;

typedef struct {
    double distance, height; // sums, and then means
    int points;
} profile_bin;

static void find_bounds(const bed_grain *grains, int count, vec3 *low, vec3 *high) {
    *low = *high = grains[0].centre;
    for (int i = 1; i < count; i++) {
        *low = vec3_lesser(*low, grains[i].centre);
        *high = vec3_greater(*high, grains[i].centre);
    }
}

static int64_t cell_at(int64_t x, int64_t y, int64_t z) {
    return (x * (1 << CELL_BITS) + y) * (1 << CELL_BITS) + z;
}

static int by_cell(const void *left, const void *right) {
    int64_t a = ((const celled_grain *)left)->cell;
    int64_t b = ((const celled_grain *)right)->cell;
    return (a > b) - (a < b);
}

static int first_from(const celled_grain *sorted, int count, int64_t cell) {
    int low = 0;
    for (int high = count; low < high;) {
        int middle = low + (high - low) / 2;
        *(sorted[middle].cell < cell ? &low : &high) = middle + (sorted[middle].cell < cell);
    }
    return low;
}

static bool is_in_bed(const celled_grain *sorted, int count, int i) {
    const bed_grain *own = &sorted[i].grain;
    int found = 0;
    for (int column = 0; column < 9; column++) {
        int64_t middle = sorted[i].cell + cell_at(column / 3 - 1, column % 3 - 1, 0);
        for (int k = first_from(sorted, count, middle - 1);
             k < count && sorted[k].cell <= middle + 1; k++) {
            const bed_grain *other = &sorted[k].grain;
            double apart = vec3_length(vec3_sub(other->centre, own->centre));
            found += k != i && apart < NEAR * (own->bound + other->bound);
            if (found == LEAST_NEIGHBOURS) {
                return true;
            }
        }
    }
    return false;
}

// Drops the grains that fly, or have rolled away. Returns how many are left.
static int keep_bed(bed_grain *grains, int count) {
    vec3 low;
    vec3 high;
    find_bounds(grains, count, &low, &high);
    double side = vec3_largest(vec3_sub(high, low)) / (1 << (CELL_BITS - 1));
    for (int i = 0; i < count; i++) {
        side = greater(side, 2 * NEAR * grains[i].bound);
    }
    celled_grain *sorted = allocate((size_t)count, sizeof *sorted);
    for (int i = 0; i < count; i++) {
        vec3 p = vec3_scale(1 / side, vec3_sub(grains[i].centre, low));
        sorted[i] = (celled_grain){cell_at((int64_t)p.x, (int64_t)p.y, (int64_t)p.z), grains[i]};
    }
    qsort(sorted, (size_t)count, sizeof *sorted, by_cell);
    int kept = 0;
    for (int i = 0; i < count; i++) {
        if (is_in_bed(sorted, count, i)) {
            grains[kept++] = sorted[i].grain;
        }
    }
    free(sorted);
    return kept;
}

// The heights at which the ball stops, over the grains' centres. -INFINITY where it meets none.
typedef struct {
    vec3 low;
    double spacing;
    int columns, rows;
    double *heights;
} relief;

static void raise_relief(relief *r, vec3 centre, double reach) {
    vec3 p = vec3_scale(1 / r->spacing, vec3_sub(centre, r->low));
    double cells = reach / r->spacing;
    for (int y = (int)greater(0, ceil(p.y - cells)); y < r->rows && y < p.y + cells; y++) {
        for (int x = (int)greater(0, ceil(p.x - cells)); x < r->columns && x < p.x + cells; x++) {
            double square = cells * cells - (x - p.x) * (x - p.x) - (y - p.y) * (y - p.y);
            double *height = &r->heights[y * r->columns + x];
            *height = square > 0 ? greater(*height, centre.z + r->spacing * sqrt(square)) : *height;
        }
    }
}

static relief relief_of(const bed_grain *grains, int count, double ball) {
    relief r;
    vec3 high;
    find_bounds(grains, count, &r.low, &high);
    vec3 size = vec3_sub(high, r.low);
    r.spacing = greater(ball, greater(size.x, size.y) / MOST_ALONG);
    r.columns = (int)(size.x / r.spacing + 1.5);
    r.rows = (int)(size.y / r.spacing + 1.5);
    r.heights = allocate_untouched((size_t)r.columns * (size_t)r.rows, sizeof *r.heights);
    for (int k = 0; k < r.columns * r.rows; k++) {
        r.heights[k] = -INFINITY;
    }
    for (int i = 0; i < count; i++) {
        raise_relief(&r, grains[i].centre, grains[i].radius + greater(ball, r.spacing));
    }
    return r;
}

// Without the bins that no grain lies under. The caller frees it.
static profile_bin *profile_of(const relief *r, bool cone, int *count) {
    // No point is farther from the first than this many bins.
    int half = r->columns + r->rows;
    double first = cone ? hypot(r->low.x, r->low.y) : r->low.x;
    profile_bin *bins = allocate(2 * (size_t)half + 1, sizeof *bins);
    for (int y = 0; y < r->rows; y++) {
        for (int x = 0; x < r->columns; x++) {
            double height = r->heights[y * r->columns + x];
            double along = r->low.x + x * r->spacing;
            double distance = (cone ? hypot(along, r->low.y + y * r->spacing) : along) - first;
            profile_bin *bin = &bins[half + lround(distance / r->spacing)];
            if (isfinite(height)) {
                *bin =
                    (profile_bin){bin->distance + distance, bin->height + height, bin->points + 1};
            }
        }
    }
    *count = 0;
    for (int k = 0; k <= 2 * half; k++) {
        profile_bin sum = bins[k];
        if (sum.points > 0) {
            bins[(*count)++] =
                (profile_bin){sum.distance / sum.points, sum.height / sum.points, sum.points};
        }
    }
    return bins;
}

// By least squares, over the bins from `first` to `last`.
static double fitted_angle(const profile_bin *bins, int first, int last) {
    double middle = 0;
    for (int k = first; k <= last; k++) {
        middle += bins[k].distance / (last - first + 1);
    }
    double rise = 0;
    double spread = 0;
    for (int k = first; k <= last; k++) {
        rise += (bins[k].distance - middle) * (bins[k].height - bins[first].height);
        spread += (bins[k].distance - middle) * (bins[k].distance - middle);
    }
    return atan(fabs(rise) / spread) * 180 / M_PI;
}

// The flank is on that side of the highest bin which falls the farther.
static double angle_of_flank(const profile_bin *bins, int count, double least_fall) {
    int top = 0;
    int foot = 0;
    for (int k = 1; k < count; k++) {
        top = bins[k].height > bins[top].height ? k : top;
        foot = bins[k].height < bins[foot].height ? k : foot;
    }
    double fall = bins[top].height - bins[foot].height;
    if (fall < least_fall) {
        return fitted_angle(bins, 0, count - 1);
    }
    int down = foot > top ? 1 : -1;
    int lower = top;
    while (bins[lower].height > bins[foot].height + LEFT_OUT * fall) {
        lower += down;
    }
    int upper = lower;
    while (bins[upper].height < bins[top].height - LEFT_OUT * fall) {
        upper -= down;
    }
    // Those two lie just outside the middle, and count only on a cliff.
    int inset = abs(lower - upper) > FEWEST_BINS;
    return down > 0 ? fitted_angle(bins, upper + inset, lower - inset)
                    : fitted_angle(bins, lower + inset, upper - inset);
}

double slope_of_bed(bed_grain *grains, int count, bool cone) {
    count = count > 0 ? keep_bed(grains, count) : 0;
    if (count == 0) {
        return NAN;
    }
    double ball = 0;
    for (int i = 0; i < count; i++) {
        ball += grains[i].radius / count;
    }
    relief r = relief_of(grains, count, ball);
    int bin_count = 0;
    profile_bin *bins = profile_of(&r, cone, &bin_count);
    double angle =
        bin_count > FEWEST_BINS ? angle_of_flank(bins, bin_count, LEAST_FALL * ball) : NAN;
    free(bins);
    free(r.heights);
    return angle;
}
