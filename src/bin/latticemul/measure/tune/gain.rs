//! Judging what a stage has found. The defaults stay unless new values beat them by more than the noise.

use super::decide::Gain;
use super::keys::{Search, Stage};
use super::{Setting, Tuner, contender};
use crate::measure::track::Halt;
use latticemul::{Algorithm, Backend, internals::default_settings};
use std::fmt;

/// How a stage ended. It displays as the last three columns of the report's table.
pub enum Verdict {
    Tuned(Gain),
    WithinNoise(Gain),
    /// This is the gain of the part of the trial that lost most.
    Slower(Gain),
    SameAsDefaults,
    OutOfTime,
}

impl Verdict {
    pub fn of(whole: Gain, parts: impl Iterator<Item = Gain>) -> Self {
        match parts.filter(|part| part.is_loss()).min_by(|a, b| a.speed.total_cmp(&b.speed)) {
            Some(worst) => Self::Slower(worst),
            None if whole.is_clear() => Self::Tuned(whole),
            None => Self::WithinNoise(whole),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (gain, outcome) = match self {
            Self::Tuned(gain) => (Some(gain), "tuned"),
            Self::WithinNoise(gain) => {
                (Some(gain), "kept the defaults: the gain is within the noise")
            }
            Self::Slower(gain) => (Some(gain), "kept the defaults: the new values were slower"),
            Self::SameAsDefaults => (None, "kept the defaults: they were the best"),
            Self::OutOfTime => (None, "kept the defaults: out of time"),
        };
        match gain {
            Some(gain) => write!(f, "{:>5.2}x{:>7.1}%  {outcome}", gain.speed, 100.0 * gain.noise),
            None => write!(f, "{:16}{outcome}", ""),
        }
    }
}

impl Tuner {
    /// Searches for the stage's keys, and adds them to `settings` if they prove faster in a race of their own.
    pub(super) fn try_stage(
        &mut self,
        stage: &Stage,
        backend: Backend,
        settings: &mut Vec<Setting>,
    ) -> Result<Verdict, Halt> {
        let mut search = Search { tuner: self, backend, found: settings.clone() };
        (stage.search)(&mut search)?;
        let found = search.found;
        let defaults = Vec::from_iter(default_settings(backend));
        if found[settings.len()..].iter().all(|setting| defaults.contains(setting)) {
            return Ok(Verdict::SameAsDefaults);
        }
        let parts = (stage.trial)();
        let contenders = [&*settings, &found, settings]
            .map(|settings| contender(backend, Algorithm::Auto, settings));
        let times =
            self.race(format!("{backend}: {}", stage.name), &parts.concat(), &contenders)?;
        let mut rest = &times[..];
        let of_parts = parts.iter().map(|part| {
            Gain::of(rest.split_off(..part.len()).expect("there is a time for each work"))
        });
        let verdict = Verdict::of(Gain::of(&times), of_parts);
        if let Verdict::Tuned(_) = verdict {
            *settings = found;
        }
        Ok(verdict)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_clear_gain_with_no_loss_is_taken() {
        let verdict = |speed, noise, part| {
            Verdict::of(Gain { speed, noise }, [Gain { speed: part, noise }].into_iter())
                .to_string()
        };
        assert!(verdict(1.1, 0.03, 1.0).ends_with("  tuned"));
        assert!(
            verdict(1.1, 0.27, 1.0).ends_with("kept the defaults: the gain is within the noise")
        );
        assert!(verdict(1.3, 0.27, 0.78).starts_with(" 0.78x   27.0%  kept the defaults"));
    }
}
