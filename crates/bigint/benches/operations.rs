//! Times every operation in turn with the real num-bigint's, and prints the slowest: our time over its time.
//!
//! `cargo bench -p latticemul-bigint -- [PART_OF_NAME]` prints all those whose names have that part.

// This is a link to latticemul's harness, which `cargo package` replaces with a copy.
mod timing;
#[path = "../tests/twins/mod.rs"]
mod twins;

use std::cell::LazyCell;
use std::hash::Hash;
use std::hint::black_box;
use twins::{Case, Cost, Visitor, ours, real, unless_it_panics};

/// The bits of the first operand and of the others.
const SHAPES: [(usize, usize); 22] = [
    (10, 5),
    (30, 30),
    (64, 30),
    (64, 64),
    (100, 60),
    (128, 128),
    (192, 64),
    (192, 192),
    (256, 128),
    (256, 256),
    (512, 256),
    (512, 512),
    (1024, 64),
    (1024, 1024),
    (64, 1024),
    (4096, 128),
    (4096, 4096),
    (16384, 4096),
    (64000, 64),
    (64000, 64000),
    (640_000, 640),
    (640_000, 640_000),
];
const MOST_RATIO: f64 = 1.25;
/// Where a number lies in memory can double the time to copy it. So a slow operation is timed again on other copies of
/// the operands, and each contender keeps its best time.
const PLACEMENTS: usize = 6;

/// Repeats one operation that many times.
type Repeater<O> = Box<dyn Fn(&O, u32)>;

struct Repeaters<O>(Vec<(&'static str, Cost, Repeater<O>)>);

impl<O> Visitor<O> for Repeaters<O> {
    fn visit<R: Hash>(
        &mut self,
        name: &'static str,
        cost: Cost,
        operation: impl Fn(&O) -> R + 'static,
    ) {
        let repeat = move |operands: &O, times| {
            (0..times).for_each(|_| _ = black_box(&operation(black_box(operands))))
        };
        self.0.push((name, cost, Box::new(repeat)));
    }
}

fn case((a_bits, b_bits): (usize, usize), seed: u64) -> Case {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut number = |bits: usize, top_bits: u64| {
        let mut limbs: Vec<_> = (0..bits.div_ceil(64)).map(|_| rng.u64(..)).collect();
        let top = limbs.last_mut().expect("there are bits");
        *top = (top_bits << 62 | *top >> 2) >> (bits.wrapping_neg() % 64);
        limbs
    };
    // The first is the larger, so that a difference of unsigned numbers exists.
    let limbs = [number(a_bits, 3), number(b_bits, 2), number(b_bits, 3)];
    let (is_negative, count, radix) =
        [([false; 3], 5, 10), ([true, false, false], 67, 16), ([false, true, true], 131, 100)]
            [seed as usize];
    Case { limbs, is_negative, primitive: rng.u128(..) >> (32 * seed) | 1, count, radix }
}

/// The best seconds for one run of each contender, over rounds in which they take turns.
fn in_turn(contenders: [&dyn Fn(u32); 2]) -> [f64; 2] {
    let time = |run: &dyn Fn(u32), times| timing::seconds(|| run(times)) / f64::from(times);
    let mut best = contenders.map(|run| time(run, 1));
    if best[1] > 4.0 * best[0] && best[1] > 1e-3 {
        return best;
    }
    // The repeats grow as the best times fall, so that the slower contender's turn lasts about 20 microseconds.
    let mut times = 1;
    for _ in 0..8 {
        times = times.max((2e-5 / best[0].max(best[1])) as u32);
        timing::take_turns(&mut best, 1, |index| time(contenders[index], times));
    }
    best
}

fn main() {
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let (mut our_list, mut real_list) = (Repeaters(Vec::new()), Repeaters(Vec::new()));
    ours::each_operation(&mut our_list);
    real::each_operation(&mut real_list);
    let (mut timed, mut slow) = (0, 0);
    for shape in SHAPES {
        let most_cost = match shape.0.max(shape.1) {
            ..=4096 => Cost::Cubic,
            4097..=64000 => Cost::Quadratic,
            _ => Cost::Product,
        };
        for seed in 0..3 {
            let case = case(shape, seed);
            let operands = || (ours::Operands::new(&case), real::Operands::new(&case));
            let copies: [_; PLACEMENTS] = std::array::from_fn(|_| LazyCell::new(operands));
            for ((name, cost, our_run), (_, _, real_run)) in our_list.0.iter().zip(&real_list.0) {
                if *cost > most_cost
                    || wanted.as_ref().is_some_and(|part| !name.contains(part))
                    || unless_it_panics(|| our_run(&copies[0].0, 1)).is_none()
                {
                    continue;
                }
                let mut seconds = [f64::INFINITY; 2];
                for (our_operands, real_operands) in copies.iter().map(LazyCell::force) {
                    let next = in_turn([&|times| our_run(our_operands, times), &|times| {
                        real_run(real_operands, times)
                    }]);
                    seconds = [0, 1].map(|index| seconds[index].min(next[index]));
                    if seconds[0] <= MOST_RATIO * seconds[1] {
                        break;
                    }
                }
                let ratio = seconds[0] / seconds[1];
                timed += 1;
                slow += usize::from(ratio > MOST_RATIO);
                if ratio > MOST_RATIO || wanted.is_some() {
                    let [ours, real] = seconds.map(|seconds| seconds * 1e9);
                    let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
                    println!(
                        "{ratio:.2}\t{ours:.1} ns\t{real:.1} ns\t{shape:?} bits, case {seed}\t{name}"
                    );
                }
            }
        }
    }
    println!("{slow} of {timed} timings are over {MOST_RATIO} times num-bigint's.");
}
