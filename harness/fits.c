#include "harness/fits.h"

#include <math.h>

// Over a narrower range, a few percent of drift in the times would pass for any exponent.
static bool spans_a_range(const double *x, size_t count) {
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < count; i++) {
        least = fmin(least, x[i]);
        most = fmax(most, x[i]);
    }
    return least > 0 && most >= 1.1 * least;
}

// Half the interval that the scatter about a fit gives to its one parameter of interest.
static double reach_of_scatter(double squares, size_t freedom, double information) {
    if (freedom == 0) {
        return 0;
    }
    return student_quantile(0.025, (int)freedom) * sqrt(squares / (double)freedom / information);
}

// The interval is the wider of two: that from the points' own intervals, and that from their
// scatter about the line, which also tells when the law does not hold.
estimate fit_exponent(const double *x, const estimate *y, size_t count) {
    if (!spans_a_range(x, count)) {
        return estimate_bare(NAN);
    }
    double mean_x = 0;
    double mean_y = 0;
    for (size_t i = 0; i < count; i++) {
        mean_x += log(x[i]) / (double)count;
        mean_y += log(y[i].value) / (double)count;
    }
    double spread = 0;
    double slope = 0;
    for (size_t i = 0; i < count; i++) {
        spread += pow(log(x[i]) - mean_x, 2);
        slope += (log(x[i]) - mean_x) * (log(y[i].value) - mean_y);
    }
    slope /= spread;

    double squares = 0;
    double own = 0;
    for (size_t i = 0; i < count; i++) {
        double offset = log(x[i]) - mean_x;
        squares += pow(log(y[i].value) - mean_y - slope * offset, 2);
        own += pow(offset / spread * log(y[i].high / y[i].low) / 2, 2);
    }
    if (isnan(own) && count == 2) {
        return estimate_bare(slope);
    }
    double reach = fmax(sqrt(own), reach_of_scatter(squares, count - 2, spread));
    return (estimate){slope, slope - reach, slope + reach};
}

estimate karp_flatt(estimate speedup, double workers) {
    if (!(workers > 1)) {
        return estimate_bare(NAN);
    }
    double parallel = 1 / workers;
    return (estimate){(1 / speedup.value - parallel) / (1 - parallel),
                      (1 / speedup.high - parallel) / (1 - parallel),
                      (1 / speedup.low - parallel) / (1 - parallel)};
}

// Least squares on the relative error of the time makes f a weighted mean of the Karp-Flatt
// fractions. All speedups share one base, so their errors are added, not added in quadrature.
estimate fit_amdahl(const double *workers, const estimate *speedups, size_t count) {
    estimate sum = {0};
    double weights = 0;
    double squares = 0;
    size_t used = 0;
    for (size_t i = 0; i < count; i++) {
        estimate serial = karp_flatt(speedups[i], workers[i]);
        if (isnan(serial.value)) {
            continue;
        }
        double weight = pow(speedups[i].value * (1 - 1 / workers[i]), 2);
        sum = (estimate){sum.value + weight * serial.value, sum.low + weight * serial.low,
                         sum.high + weight * serial.high};
        squares += weight * serial.value * serial.value;
        weights += weight;
        used++;
    }
    if (used == 0) {
        return estimate_bare(NAN);
    }
    estimate fit = estimate_scaled(sum, 1 / weights);
    if (!estimate_has_interval(fit)) {
        return fit;
    }
    double reach =
        reach_of_scatter(fmax(0, squares - weights * fit.value * fit.value), used - 1, weights);
    return (estimate){fit.value, fmin(fit.low, fit.value - reach),
                      fmax(fit.high, fit.value + reach)};
}

static int side_of(estimate ratio) {
    return (ratio.low > 1) - (ratio.high < 1);
}

// Where the straight line between two points, in logarithms, reaches 1.
static double reaches_one(const double *x, double first, double second) {
    return x[0] * pow(x[1] / x[0], log(first) / log(first / second));
}

// Between two points on clearly opposite sides, with only ties between them.
static crossing crossing_between(const double *x, const estimate *ratios, size_t from, size_t to) {
    bool falling = side_of(ratios[from]) > 0;
    size_t i = from;
    while ((ratios[i + 1].value > 1) == falling && i + 1 < to) {
        i++;
    }
    double place = reaches_one(x + i, ratios[i].value, ratios[i + 1].value);
    double low = falling ? reaches_one(x + from, ratios[from].low, ratios[from + 1].low)
                         : reaches_one(x + from, ratios[from].high, ratios[from + 1].high);
    double high = falling ? reaches_one(x + to - 1, ratios[to - 1].high, ratios[to].high)
                          : reaches_one(x + to - 1, ratios[to - 1].low, ratios[to].low);
    return (crossing){{place, isnan(low) ? x[from] : low, isnan(high) ? x[to] : high}, falling};
}

size_t find_crossings(const double *x, const estimate *ratios, size_t count, crossing *found) {
    size_t total = 0;
    size_t last_clear = 0;
    for (size_t i = 1; i < count; i++) {
        if (side_of(ratios[i]) == 0) {
            continue;
        }
        if (side_of(ratios[i]) == -side_of(ratios[last_clear])) {
            found[total++] = crossing_between(x, ratios, last_clear, i);
        }
        last_clear = i;
    }
    return total;
}
