//! Reading and writing version 1 of the tuning file, which `docs/tuning.md` describes in full.
//!
//! The reader takes one line at a time, and its [`Place`] decides what the line may be:
//!
//! ```text
//! the file            the place after the line
//! version = 1         Head
//! avoid = avx512      Head
//! [avx2]              Section(Avx2)
//! ntt_from = 120      Section(Avx2)
//! end                 End
//! ```
//!
//! Only the first and last lines are required. `end` is there so that a file that was cut short is
//! noticed. Users keep these files, so no key may be removed and no range may narrow.

use super::{LONGEST_MONTGOMERY, LONGEST_SCHOOLBOOK, Tuning};
use crate::base::backend::Backend;
use crate::base::error::Error;
use core::{fmt, ops::RangeInclusive, str::FromStr};

/// What is wrong with a line, as [`Error::BadTuning`] reports it.
type Cause = &'static str;

/// A key of a back end's section, and the values that it allows.
pub struct Key {
    name: &'static str,
    range: RangeInclusive<u32>,
    numbers: Numbers,
    /// The message for a value that is not allowed.
    rule: Cause,
}

/// Which of the numbers in its range a key allows.
#[derive(PartialEq)]
enum Numbers {
    All,
    PowersOfTwo,
}

/// Makes a [`Key`]. It is a macro so that the message is built from the same literals as the range.
macro_rules! key {
    ($name:literal, $least:literal, $most:literal) => {
        key!($name, $least, $most, All, "whole number")
    };
    ($name:literal, $least:literal, $most:literal, powers of two) => {
        key!($name, $least, $most, PowersOfTwo, "power of two")
    };
    ($name:literal, $least:literal, $most:literal, $numbers:ident, $kind:literal) => {
        Key {
            name: $name,
            range: $least..=$most,
            numbers: Numbers::$numbers,
            rule: concat!($name, " must be a ", $kind, " from ", $least, " to ", $most),
        }
    };
}

/// Every key. `Tuning` stores its values in this order, and `Tuning::parameters` relies on it.
pub const KEYS: [Key; 22] = [
    key!("schoolbook_max", 8, 85),
    key!("vector_from", 11, 256),
    key!("square_vector_from", 12, 256),
    key!("toom_from", 32, 4096),
    key!("fft_from", 32, 4096),
    key!("square_fft_from", 32, 4096),
    key!("sliced_fft_from", 8, 4096),
    key!("fft_max", 0, 65535),
    key!("long_fft_max", 65535, 2000000),
    key!("ntt_from", 32, 65535),
    key!("square_ntt_from", 32, 65535),
    key!("sliced_ntt_from", 8, 65535),
    key!("recursive_division_from", 8, 1024),
    key!("barrett_from", 8, 4096),
    key!("half_gcd_from", 8, 1024),
    key!("vector_power_from", 5, 400),
    key!("barrett_power_from", 5, 400),
    key!("write_leaf_max", 8, 256),
    key!("write_products_from", 64, 100000000),
    key!("read_leaf_max", 8, 256),
    key!("block_vectors", 32, 256, powers of two),
    key!("tile_vectors", 1024, 32768, powers of two),
];
const _: () = assert!(*KEYS[0].range.end() == LONGEST_SCHOOLBOOK);
const _: () = assert!(*KEYS[16].range.end() == LONGEST_MONTGOMERY);

/// Where the reader is in the file.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// Before the version.
    Start,
    /// After the version, and before any section.
    Head,
    Section(Backend),
    /// After the line `end`.
    End,
}

impl Tuning {
    /// Reads a tuning file's bytes: UTF-8 or UTF-16, with any line ending.
    ///
    /// ```no_run
    /// let tuning = latticemul::Tuning::from_bytes(&std::fs::read("latticemul.tuning")?)?;
    /// let multiplier = latticemul::Multiplier::new().with_tuning(&tuning);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::BadTuning`], with the line.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        crate::base::text::decode(bytes).parse()
    }

    /// Records what `line` sets, and returns the place after it. The line is not blank, and has lost
    /// its comment and the white space around it.
    fn read_line(&mut self, place: Place, line: &str) -> Result<Place, Cause> {
        let setting = line.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
        let value_of = |wanted| setting.filter(|(name, _)| name.eq_ignore_ascii_case(wanted));
        match place {
            Place::Start => match value_of("version").map(|(_, value)| value.parse::<u32>()) {
                Some(Ok(1)) => Ok(Place::Head),
                Some(Ok(2..)) => Err("this version of the format needs a later latticemul"),
                _ => Err(NO_VERSION),
            },
            Place::End => Err("only comments may follow `end`"),
            _ if line.eq_ignore_ascii_case("end") => Ok(Place::End),
            _ if line.starts_with('[') => {
                let name = line[1..].strip_suffix(']').and_then(|name| name.trim().parse().ok());
                name.map(Place::Section)
                    .ok_or("a section is [avx512ifma], [avx512], [avx2], [neon] or [scalar]")
            }
            Place::Head => {
                let (_, names) = value_of("avoid")
                    .ok_or("expected `avoid = ...`, a section such as [avx2], or `end`")?;
                set_once(&mut self.avoided, read_avoided(names)?).map(|()| place)
            }
            Place::Section(backend) => {
                let (name, value) = setting.ok_or("expected `key = value`, a section, or `end`")?;
                let index = KEYS
                    .iter()
                    .position(|key| name.eq_ignore_ascii_case(key.name))
                    .ok_or(UNKNOWN_KEY)?;
                set_once(&mut self.values[backend as usize][index], KEYS[index].read(value)?)
                    .map(|()| place)
            }
        }
    }
}

const NO_VERSION: Cause = "a tuning file begins with `version = 1`";
const UNKNOWN_KEY: Cause = "unknown key: a section has schoolbook_max, vector_from, \
                            square_vector_from, toom_from, fft_from, square_fft_from, \
                            sliced_fft_from, fft_max, long_fft_max, ntt_from, square_ntt_from, \
                            sliced_ntt_from, recursive_division_from, barrett_from, \
                            half_gcd_from, vector_power_from, barrett_power_from, \
                            write_leaf_max, write_products_from, read_leaf_max, \
                            block_vectors and tile_vectors";

impl Key {
    fn read(&self, text: &str) -> Result<u32, Cause> {
        let is_allowed = |value: &u32| {
            self.range.contains(value) && (value.is_power_of_two() || self.numbers == Numbers::All)
        };
        text.parse().ok().filter(is_allowed).ok_or(self.rule)
    }
}

/// Reads the value of `avoid` into a flag for each back end.
fn read_avoided(names: &str) -> Result<[bool; Backend::ALL.len()], Cause> {
    let mut avoided = [false; Backend::ALL.len()];
    if !names.eq_ignore_ascii_case("none") {
        for name in names.split(',') {
            let backend =
                name.trim().parse::<Backend>().ok().filter(|&backend| backend != Backend::Scalar);
            let cause =
                "avoid takes `none`, or a list with commas of avx512ifma, avx512, avx2 or neon";
            avoided[backend.ok_or(cause)? as usize] = true;
        }
    }
    Ok(avoided)
}

fn set_once<T>(slot: &mut Option<T>, value: T) -> Result<(), Cause> {
    slot.replace(value).map_or(Ok(()), |_| Err("this key has already been set"))
}

impl FromStr for Tuning {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // Ctrl-Z ends some files from DOS.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a').trim_end();
        // A line may end in LF, in CR LF, or in CR alone.
        let lines = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
        let mut tuning = Self::default();
        let mut place = Place::Start;
        let mut line = 0;
        for text in lines {
            line += 1;
            let content = text.split_once('#').map_or(text, |(content, _)| content).trim();
            if !content.is_empty() {
                place = tuning
                    .read_line(place, content)
                    .map_err(|cause| Error::BadTuning { line, cause })?;
            }
        }
        match place {
            Place::End => Ok(tuning),
            Place::Start => Err(Error::BadTuning { line, cause: NO_VERSION }),
            _ => Err(Error::BadTuning {
                line,
                cause: "the file is cut short: its last line must be `end`",
            }),
        }
    }
}

#[cfg(feature = "cli")]
impl Tuning {
    /// Each key that is set for `backend`, with its value.
    pub(crate) fn settings(&self, backend: Backend) -> impl Iterator<Item = (&'static str, usize)> {
        let values = KEYS.iter().zip(self.values[backend as usize]);
        values.filter_map(|(key, value)| Some((key.name, value? as usize)))
    }
}

impl fmt::Display for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "version = 1")?;
        if self.avoided.is_some() {
            let mut avoided = Backend::ALL.into_iter().filter(|&backend| self.avoids(backend));
            write!(f, "avoid = {}", avoided.next().map_or("none", Backend::name))?;
            avoided.try_for_each(|backend| write!(f, ", {backend}"))?;
            writeln!(f)?;
        }
        for (backend, values) in Backend::ALL.iter().zip(&self.values) {
            if values.iter().any(Option::is_some) {
                writeln!(f, "\n[{backend}]")?;
            }
            for (key, value) in KEYS.iter().zip(values) {
                value.iter().try_for_each(|value| writeln!(f, "{} = {value}", key.name))?;
            }
        }
        writeln!(f, "\nend")
    }
}
