// Timing two things fairly, and printing the outcome, in the same way as benches/peers/measure.rs.

#pragma once

#include <windows.h>

#include <algorithm>
#include <cstdio>
#include <string>

// The seconds of one call of each side.
struct Times {
    double ours, theirs;
};

inline double now() {
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return double(ticks.QuadPart) / rate.QuadPart;
}

template <class Work> double time_each(int calls, Work &work) {
    double start = now();
    for (int call = 0; call < calls; call++) work();
    return (now() - start) / calls;
}

// Short enough that some batches run undisturbed on a busy machine. Also warms up.
template <class Work> int batch_size(Work &work) {
    const double batch = 1e-3;
    work();
    int calls = 1;
    while (time_each(calls, work) * calls < batch / 2) calls *= 2;
    return calls;
}

// Runs the two in turn, in batches. Other work on the machine can only add time, so the fastest batch is the truest.
template <class Work> Times race(Work ours, Work theirs) {
    const double row = 3;
    const int least_rounds = 7;
    int our_calls = batch_size(ours), their_calls = batch_size(theirs);
    Times best = {1e9, 1e9};
    double start = now();
    for (int round = 0; round < least_rounds || now() - start < row; round++) {
        best.ours = std::min(best.ours, time_each(our_calls, ours));
        best.theirs = std::min(best.theirs, time_each(their_calls, theirs));
    }
    return best;
}

inline std::string duration(double seconds) {
    char text[32];
    if (seconds < 1e-6)
        std::snprintf(text, sizeof text, "%.0f ns", seconds * 1e9);
    else if (seconds < 1e-3)
        std::snprintf(text, sizeof text, "%.1f µs", seconds * 1e6);
    else
        std::snprintf(text, sizeof text, "%.2f ms", seconds * 1e3);
    return text;
}

inline void print_heading() {
    std::puts("| Work | fxnine | Beside | Its figure | Ratio | Target |\n|---|--:|---|--:|--:|---|");
}

inline void print_row(const std::string &work, const char *peer, Times times, double target) {
    double ratio = times.ours / times.theirs;
    std::printf("| %s | %s | %s | %s | %.2f | %g: %s |\n", work.c_str(), duration(times.ours).c_str(), peer,
                duration(times.theirs).c_str(), ratio, target, ratio <= target ? "met" : "**missed**");
    std::fflush(stdout);
}
