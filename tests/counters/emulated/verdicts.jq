# A line for each check on what the emulated machine printed.

def verdict(holds; text): (if holds then "ok      " else "FAILED  " end) + text;

def near(found; expected; share; text):
    verdict((found / expected - 1 | fabs) <= share; "\(text): \(found | round) and \(expected | round)");

add as $runs
| def counter(run; name): $runs[run].counters[name];

(("papi", "perf") as $backend
 | counter($backend + "-refused"; "instructions") as $refused
 | verdict($refused.value == null and ($refused.reason | test("paranoid|disabled"));
           "forbidden to count, it says \($refused.reason)"),
   (("instructions", "cycles") as $name
    | near(counter($backend + "-twice"; $name).total; 2 * counter($backend; $name).total; 0.02;
           "\($backend): \($name) of twice the steps, and twice the \($name)"),
      near(counter($backend; $name).value; counter($backend + "-alone"; $name).value; 0.05;
           "\($backend): \($name) of a step on two threads, and on one")),
   (counter($backend; "instructions").per_thread
    | verdict(length == 2 and min > 0.2 * add; "\($backend): each thread counts: \(map(round))")),
   (counter($backend + "-steps"; "instructions")
    | near([.stages[].value] | add; .value; 0.03; "\($backend): instructions of the stages, and of the step")),
   ([$runs[$backend + "-crowded"].counters[]]
    | verdict(length == 8 and all(.value != null and (.estimated | not));
              "\($backend): eight events on six counters are all counted in full"),
      near(map(.value) | min; map(.value) | max; 0.02; "\($backend): the least and the most of them"))),

(("instructions", "cycles") as $name
 | near(counter("papi"; $name).value; counter("perf"; $name).value; 0.02;
        "\($name) of a step by PAPI, and by perf")),

($runs["perf-named"].counters
 | .instructions.value as $generic
 | (to_entries[] | select(.key | endswith("/"))
    | near(.value.value; $generic; 0.02; "\(.key), and instructions")),
   # The emulator takes a nanosecond for each cycle.
   near(.clock.value; 1e9; 0.1; "the clock, and the emulator's")),

(counter("perf"; "l2-misses") | verdict(.value == null; "a missing event is null: \(.reason)"))
