//! The table that ends `tune`'s report: how much faster the new tuning is than the defaults.

use super::decide::means;
use super::{Tuner, ladder, works};
use crate::measure::track::{Contender, Work};
use latticemul::{Algorithm, Backend, Error, Tuning};
use std::fmt::Write;

impl Tuner {
    /// Appends the table to `report`, with a row for each back end and a column for each kind of work.
    ///
    /// It has lengths of its own, so that it does not just repeat the samples that chose the tuning.
    /// The defaults race twice, and the largest difference between those two is shown as the noise.
    pub(super) fn compare_with_defaults(
        &mut self,
        backends: &[Backend],
        tuning: &Tuning,
        report: &mut String,
    ) -> Result<(), Error> {
        let medium = ladder(19, 1500, 3);
        let columns = [
            ("medium", works(&medium, Work::balanced)),
            ("squares", works(&medium, Work::Square)),
            ("unbalanced", works(&ladder(11, 300, 2), Work::sliced)),
            ("division", works(&ladder(11, 1500, 2), Work::Division)),
            (
                "decimal",
                [Work::Write, Work::Read].map(|work| works(&ladder(19, 700, 1), work)).concat(),
            ),
            ("long", works(&[20_000, 110_000], Work::balanced)),
        ];
        let all: Vec<_> = columns.iter().flat_map(|(_, works)| works).copied().collect();
        let headings: String = columns.iter().map(|(name, _)| format!("{name:>12}")).collect();
        let _ =
            writeln!(report, "Tuned speed over the defaults':\n{:10}{headings}{:>12}", "", "noise");
        for &backend in backends {
            let contenders = [Tuning::default(), tuning.clone(), Tuning::default()]
                .map(|tuning| Contender { backend, algorithm: Algorithm::Auto, tuning });
            let times = self.race(format!("{backend}: the gain"), &all, &contenders)?;
            let mut rest = &times[..];
            let mut noise = 0f64;
            let _ = write!(report, "{backend:10}");
            for (_, works) in &columns {
                let means =
                    means(rest.split_off(..works.len()).expect("there is a time for each work"));
                let [default, tuned, default_again] = means[..] else {
                    unreachable!("there are three contenders")
                };
                noise = noise.max((default / default_again - 1.0).abs());
                let _ = write!(report, "{:>11.2}x", (default * default_again).sqrt() / tuned);
            }
            let _ = writeln!(report, "{:>11.1}%", 100.0 * noise);
        }
        Ok(())
    }
}
