//! Times today's operations in turn with those of an earlier commit, and checks that they agree.

#[allow(dead_code, reason = "products need only a part")]
#[path = "../../../tests/common/numbers.rs"]
mod numbers;
#[path = "../../timing/mod.rs"]
mod timing;

use clap::{Parser, ValueEnum};
use numbers::{largest_digits, random};
use std::{error::Error, num::ParseIntError};

#[derive(Parser)]
struct Cli {
    /// Lengths in limbs. `FROM-TO/COUNT` is that many in even ratios, and `xSHORT` after either is a
    /// shorter second operand
    #[arg(required = true)]
    lengths: Vec<String>,
    #[arg(long, default_value = "products")]
    kind: Kind,
    #[arg(long, default_value_t = 10)]
    radix: u32,
    #[arg(long)]
    backend: Option<String>,
    #[arg(long, default_value = "auto")]
    algorithm: String,
    #[arg(long, default_value_t = 1)]
    threads: usize,
    /// A tuning file for today's code
    #[arg(long)]
    tuning: Option<std::path::PathBuf>,
    /// The turns that each contender gets; its best counts
    #[arg(long, default_value_t = 15)]
    rounds: u32,
    /// Leave out the earlier commit, for a profile
    #[arg(long)]
    alone: bool,
    /// Race today's code on one thread, in the place of the earlier commit
    #[arg(long)]
    against_one_thread: bool,
    /// Make every digit of the FFT's fastest plan as large as it can be
    #[arg(long)]
    hard: bool,
    /// Print today's plans
    #[arg(long)]
    plans: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Products,
    Squares,
    /// Products by a prepared second operand
    Prepared,
    /// Products by the free function, which takes no settings
    Free,
    /// The first operand, made twice as long, divided by the second
    Division,
    /// The square root of the first operand, made twice as long
    Roots,
    Gcds,
    /// The first operand's digits in `--radix`
    Writing,
    Reading,
}

/// The pairs of lengths that one argument stands for.
fn pairs(text: &str) -> Result<Vec<(usize, usize)>, ParseIntError> {
    let (range, short) = text.split_once('x').map_or((text, None), |(l, s)| (l, Some(s)));
    let (range, count) = range.split_once('/').unwrap_or((range, "1"));
    let (from, to) = range.split_once('-').unwrap_or((range, range));
    let (from, to, count) = (from.parse::<u32>()?, to.parse::<u32>()?, count.parse::<u32>()?);
    let short = short.map(str::parse).transpose()?;
    let ratio = (f64::from(to) / f64::from(from)).powf(1.0 / f64::from(count.max(2) - 1));
    let longs = (0..count).map(|k| (f64::from(from) * ratio.powi(k as i32)).round() as usize);
    Ok(longs.map(|long| (long, short.unwrap_or(long))).collect())
}

/// One version's contender, and its plan. The two versions have the same names, but share no trait.
macro_rules! contender {
    ($version:ident, $cli:expr, $threads:expr, $tuning:expr, $a:expr, $b:expr) => {{
        let mut multiplier = $version::Multiplier::new().with_threads($threads);
        multiplier = multiplier.with_algorithm($cli.algorithm.parse()?);
        if let Some(name) = &$cli.backend {
            multiplier = multiplier.with_backend(name.parse()?)?;
        }
        if let Some(path) = $tuning {
            multiplier = multiplier.with_tuning(&std::fs::read_to_string(path)?.parse()?);
        }
        let (a, b): (&[u64], &[u64]) = ($a, $b);
        let plan = multiplier.plan(a.len(), b.len())?;
        let out = vec![0; a.len() + b.len()];
        let read = |out: &Vec<u64>| out.clone();
        let (doubled, radix) = ([a, a].concat(), $cli.radix);
        let joined = |(first, second): &(Vec<u64>, Vec<u64>)| [&first[..], second].concat();
        let entry = match $cli.kind {
            Kind::Products => {
                timing::entry(out, move |out| multiplier.mul(out, a, b).unwrap(), read)
            }
            Kind::Squares => timing::entry(
                vec![0; 2 * a.len()],
                move |out| multiplier.square(out, a).unwrap(),
                read,
            ),
            Kind::Prepared => {
                let b = multiplier.prepare(b, a.len())?;
                timing::entry(out, move |out| multiplier.mul_prepared(out, &b, a).unwrap(), read)
            }
            Kind::Free => timing::entry(out, move |out| $version::mul(out, a, b), read),
            Kind::Division => timing::entry(
                Default::default(),
                move |out| *out = multiplier.div_rem(&doubled, b).unwrap(),
                joined,
            ),
            Kind::Roots => timing::entry(
                Default::default(),
                move |out| *out = multiplier.sqrt_rem(&doubled).unwrap(),
                joined,
            ),
            Kind::Gcds => timing::entry(out, move |out| *out = multiplier.gcd(a, b).unwrap(), read),
            Kind::Writing => timing::entry(
                String::new(),
                move |text| *text = multiplier.to_radix(a, radix).unwrap(),
                |text| text.bytes().map(u64::from).collect(),
            ),
            Kind::Reading => {
                let text = multiplier.to_radix(a, radix)?;
                let work = move |out: &mut _| *out = multiplier.from_radix(&text, radix).unwrap();
                timing::entry(out, work, read)
            }
        };
        (entry, plan)
    }};
}

/// The size of digit that a plan's text names first, if it takes the FFT.
fn first_digit_bits(plan: &str) -> Option<u32> {
    plan.split_once("digits of ")?.1.split_once(' ')?.0.parse().ok()
}

fn main() -> Result<(), Box<dyn Error>> {
    let cli = Cli::parse();
    println!(
        "| limbs | today, in µs | speed over the earlier | a product's scratch over its size | the earlier's |"
    );
    println!("|{}", " ---: |".repeat(5));
    for text in &cli.lengths {
        let mut speeds = Vec::new();
        for (long, short) in pairs(text).map_err(|error| format!("{text}: {error}"))? {
            let (mut a, mut b) = (random(long, 1), random(short, 2));
            if cli.hard {
                let plan = contender!(latticemul, cli, cli.threads, &cli.tuning, &a, &b).1;
                if let Some(bits) = first_digit_bits(&plan.to_string()) {
                    a = largest_digits(long, bits, |digit| digit % 3 == 0);
                    b = largest_digits(short, bits, |digit| digit % 5 == 0);
                }
            }
            let (today, plan) = contender!(latticemul, cli, cli.threads, &cli.tuning, &a, &b);
            let (mut earlier, earlier_plan) =
                contender!(earlier, cli, cli.threads, None::<&str>, &a, &b);
            if cli.against_one_thread {
                earlier = contender!(latticemul, cli, 1, &cli.tuning, &a, &b).0;
            }
            let times =
                timing::race(&mut [Some(today), (!cli.alone).then_some(earlier)], cli.rounds);
            let time = times[0].expect("today's code always runs");
            let speed = times[1].map_or(f64::NAN, |earlier| earlier / time);
            let [scratch, earlier_scratch] = [plan.scratch_bytes(), earlier_plan.scratch_bytes()]
                .map(|bytes| bytes as f64 / (8 * (long + short)) as f64);
            let micros = time * 1e6;
            println!(
                "| {long} x {short} | {micros:.2} | {speed:.2} | {scratch:.3} | {earlier_scratch:.3} |"
            );
            if cli.plans {
                println!("{plan}");
            }
            speeds.push(speed);
        }
        if speeds.len() > 1 {
            let mean =
                (speeds.iter().map(|speed| speed.ln()).sum::<f64>() / speeds.len() as f64).exp();
            let worst = speeds.iter().copied().fold(f64::INFINITY, f64::min);
            println!("| {text} | | {mean:.2} in geometric mean, {worst:.2} at worst | | |");
        }
    }
    Ok(())
}
