//! Times today's `Transform`, and each of its two arithmetics, in turn with that of an earlier commit. It checks that
//! they agree.

#[allow(dead_code, reason = "transforms need only a part")]
#[path = "../../../../tests/common/numbers.rs"]
mod numbers;
#[path = "../../../timing/mod.rs"]
mod timing;

use clap::{Parser, ValueEnum};
use num_bigint::BigUint;
use numbers::{big, modulus_with_root, padded, random};
use std::error::Error;

/// BLS12-381's scalar field, in which 7 is no square.
const BLS12_381: &[u8] = b"73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001";

#[derive(Parser)]
struct Cli {
    /// The bits of each modulus, or `bls` for BLS12-381's scalar field
    #[arg(required = true)]
    moduli: Vec<String>,
    /// The logarithm of each length
    #[arg(long, value_delimiter = ',', default_value = "14")]
    logs: Vec<u32>,
    #[arg(long, default_value = "forward")]
    kind: Kind,
    #[arg(long)]
    backend: Option<String>,
    /// Has the default schedules take the paper's recursion, this deep
    #[arg(long)]
    levels: Option<u32>,
    #[arg(long, default_value_t = 1)]
    threads: usize,
    /// The turns that each contender gets; its best counts
    #[arg(long, default_value_t = 15)]
    rounds: u32,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Forward,
    Inverse,
    Convolve,
}

/// A modulus and a root of unity of order `2^log`.
fn modulus(name: &str, log: u32) -> Result<(BigUint, BigUint), Box<dyn Error>> {
    if name == "bls" {
        let q = BigUint::parse_bytes(BLS12_381, 16).expect("it is hexadecimal");
        let root = BigUint::from(7u8).modpow(&(&q >> log), &q);
        return Ok((q, root));
    }
    // One modulus serves all the usual lengths.
    let bits = name.parse().map_err(|error| format!("{name}: {error}"))?;
    let twos = if bits >= 40 { log.max(24) } else { log.max(1) };
    let (q, root) = modulus_with_root(bits, twos, 1);
    let root = root.modpow(&(1u64 << (twos - log)).into(), &q);
    Ok((q, root))
}

/// One version's contender, and the last line of its schedule. The two versions have the same names, but share no
/// trait.
macro_rules! contender {
    ($version:ident, $schedule:ident, $cli:expr, $q:expr, $len:expr, $root:expr, $input:expr) => {{
        use $version::transform::{Schedule, Transform};
        let levels = $cli.levels.filter(|_| Schedule::$schedule() == Schedule::default());
        let mut schedule =
            levels.map_or(Schedule::$schedule(), Schedule::recursive).with_threads($cli.threads);
        if let Some(name) = &$cli.backend {
            schedule = schedule.with_backend(name.parse()?);
        }
        let transform = Transform::with_schedule($q, $len, $root, schedule)?;
        let text = transform.to_string().lines().last().unwrap_or_default().replace("└─ ", "");
        let (kind, input): (Kind, &[u64]) = ($cli.kind, $input);
        let run = move |data: &mut Vec<u64>| match kind {
            Kind::Forward => transform.forward(data).unwrap(),
            Kind::Inverse => transform.inverse(data).unwrap(),
            Kind::Convolve => transform.convolve(data, input).unwrap(),
        };
        // Each run takes the output of the last, so it is the first that is compared.
        let mut first = input.to_vec();
        run(&mut first);
        (Some(timing::entry(first.clone(), run, move |_| first.clone())), text)
    }};
}

fn main() -> Result<(), Box<dyn Error>> {
    let cli = Cli::parse();
    println!(
        "| modulus | length | ns for each element | speed over the earlier | theta's | Montgomery's | schedule |"
    );
    println!("|{} --- |", " ---: |".repeat(6));
    for name in &cli.moduli {
        for &log in &cli.logs {
            let (q, root) = modulus(name, log)?;
            let (len, limbs) = (1usize << log, q.iter_u64_digits().len());
            let words = random(len * limbs, 1);
            let input: Vec<_> =
                words.chunks(limbs).flat_map(|x| padded(&(big(x) % &q), limbs)).collect();
            let (q, root) = (&q.to_u64_digits(), &root.to_u64_digits());
            let (earlier, _) = contender!(earlier, default, cli, q, len, root, &input);
            let (today, text) = contender!(latticemul, default, cli, q, len, root, &input);
            let (theta, theta_text) = contender!(latticemul, theta, cli, q, len, root, &input);
            let (control, control_text) =
                contender!(latticemul, montgomery, cli, q, len, root, &input);
            let theta = theta.filter(|_| theta_text.contains("theta"));
            let control = control.filter(|_| control_text.contains("Montgomery"));
            let times = timing::race(&mut [earlier, today, theta, control], cli.rounds);
            let nanos = times[1].expect("today's code always runs") * 1e9 / len as f64;
            let [today, theta, control] = [1, 2, 3].map(|index| {
                let speed = times[0].zip(times[index]).map(|(earlier, time)| earlier / time);
                speed.map_or(String::new(), |speed| format!("{speed:.2}"))
            });
            println!("| {name} | 2^{log} | {nanos:.1} | {today} | {theta} | {control} | {text} |");
        }
    }
    Ok(())
}
