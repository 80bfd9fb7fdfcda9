//! The DFT over a wide modulus, against ark-poly. Both go from natural order to natural order.

use ark_bls12_381::FrConfig;
use ark_ff::BigInt;
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};
use clap::Parser;
use latticemul::transform::Schedule;
use latticemul_peers::fields::{self, Element};
use latticemul_peers::timing::{entry, race};
use latticemul_peers::{Options, random, report::Report};

fn main() {
    if cfg!(all(target_arch = "x86_64", not(all(target_feature = "bmi2", target_feature = "adx"))))
    {
        eprintln!("ark-ff uses its assembly only with RUSTFLAGS=\"-C target-feature=+bmi2,+adx\"");
        std::process::exit(2);
    }
    let cli = Options::parse();
    let (machine, lengths) =
        (cli.machine(), (12..=20).map(|log| 1 << log).filter(|&len| cli.includes(len)));
    let schedule = Schedule::default().with_threads(cli.threads.into());
    let schedule = cli.backend.map_or(schedule, |backend| schedule.with_backend(backend));
    let mut report =
        Report::new(&format!("BLS12-381, {machine}"), &["latticemul", "ark-poly"], &[1]);
    for len in lengths {
        let domain = Radix2EvaluationDomain::<Element<FrConfig>>::new(len).unwrap();
        let transform = fields::transform_for(&domain, schedule);
        let limbs: Vec<_> = random(4 * len, 1).iter().map(|limb| limb >> 2).collect();
        let elements: Vec<_> =
            limbs.as_chunks().0.iter().map(|&x| Element::new_unchecked(BigInt(x))).collect();
        // Each transforms its own last output, so the results to compare come from a fresh copy.
        let ours = entry(
            limbs.clone(),
            |data| transform.forward(data).unwrap(),
            |_| {
                let mut data = limbs.clone();
                transform.forward(&mut data).unwrap();
                data
            },
        );
        let theirs = entry(
            elements.clone(),
            |data| domain.fft_in_place(data),
            |_| fields::limbs_of(&domain.fft(&elements)),
        );
        report.push(
            &format!("2^{}", len.ilog2()),
            len,
            race(&mut [Some(ours), Some(theirs)], cli.rounds),
        );
    }
    report.summarise();
}
