#include "harness/changes.h"

#include "harness/statistics.h"
#include "support/files.h"

#include <math.h>
#include <stdlib.h>

#define FALSE_ALARMS 0.05

// A case's own scatter is blended with the run's typical one, which counts as this many samples.
#define TYPICAL_WEIGHT 6.0

// Stands in for the typical scatter when no case has two samples.
#define ASSUMED_SCATTER 0.1

const change_rule usual_change_rule = {.threshold = 0.10, .drift = 0.03};

// The median distance between two samples, scaled to a standard deviation. Unlike that, it shrugs
// off the odd process that something else disturbed.
sample_summary summarise_samples(double *samples, size_t count) {
    double median = median_of(samples, count);
    double *distances = allocated(calloc(count * count / 2 + 1, sizeof *distances));
    size_t pairs = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            distances[pairs++] = log(samples[i] / samples[j]);
        }
    }
    double scatter = 1.048 * median_of(distances, pairs);
    free(distances);
    return (sample_summary){median, scatter, count};
}

static double typical_scatter(const change *cases, size_t count) {
    double *scatters = allocated(calloc(2 * count + 1, sizeof *scatters));
    size_t known = 0;
    for (size_t i = 0; i < 2 * count; i++) {
        sample_summary side = i % 2 ? cases[i / 2].after : cases[i / 2].before;
        if (side.count > 1) {
            scatters[known++] = side.scatter;
        }
    }
    double typical = known ? median_of(scatters, known) : ASSUMED_SCATTER;
    free(scatters);
    return typical;
}

// Of the logarithm of the median. For normal samples that is pi/2 times the variance of their mean.
static double variance_of_median(sample_summary of, double typical) {
    double freedom = (double)of.count - 1;
    double own = freedom > 0 ? freedom * of.scatter * of.scatter : 0;
    double blended = (own + TYPICAL_WEIGHT * typical * typical) / (freedom + TYPICAL_WEIGHT);
    return M_PI_2 * blended / (double)of.count;
}

void set_change_limits(change *cases, size_t count, change_rule rule) {
    enum { MOST_FREEDOM = 200 };
    double typical = typical_scatter(cases, count);
    for (size_t i = 0; i < count; i++) {
        change *one = &cases[i];
        double noise =
            variance_of_median(one->before, typical) + variance_of_median(one->after, typical);
        double variance = noise + rule.drift * rule.drift;

        // Satterthwaite's degrees of freedom, with the drift taken as known.
        double freedom = (double)(one->before.count + one->after.count) - 2 +
                         (count > 1 ? 2 * TYPICAL_WEIGHT : 0);
        freedom = fmin(fmax(freedom, 1) * pow(variance / noise, 2), MOST_FREEDOM);
        double t = student_quantile(FALSE_ALARMS / (double)count, (int)freedom);
        one->limit = fmax(exp(t * sqrt(variance)), 1 + rule.threshold);
    }
}
