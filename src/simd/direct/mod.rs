//! The fields of the direct NTT, whose modulus `p` is the caller's: any odd number below 2^62 that has the roots.
//!
//! Such a modulus leaves no room for [ranges](super::ResidueRange) up to `8p`. So each field has just two, whatever their
//! `k`: a *centred* one, to which every sum is reduced at once, and a *biased* one that includes it.
//!
//! | field | `p` is below | centred | biased |
//! | --- | --- | --- | --- |
//! | [`HalfField`], if it is lazy | 2^30 | `[0, 2p)` | `[0, 4p)` |
//! | [`HalfField`] | 2^31 | `[0, p)` | `[0, 2p)` |
//! | [`DoubleField`] | 2^50 | within `0.9p` of 0 | within `2.35p` of 0 |
//! | [`WordField`] | 2^62 | `[0, 2p)` | `[0, 4p)` |
//!
//! The integer fields' butterflies are Harvey's (*Faster arithmetic for number-theoretic transforms*, 2014).

mod doubles;
mod halves;
mod words;

use super::{Field, Isa, Job, Ring, inlined};
use crate::base::backend::Backend;
use crate::base::modular::direct::LaneFormat;
use crate::base::modular::tables::PrimeTables;
use doubles::DoubleField;
pub use halves::HalfField;
use words::WordField;

/// Whether the direct NTT is compiled.
pub const IS_SUPPORTED: bool = cfg!(feature = "direct-ntt");

/// A field whose [`Ring::encode`] takes any canonical residues, and leaves them biased.
pub trait DirectField: Field {
    const FORMAT: LaneFormat;

    /// With two residues in a lane, the vector of those in two vectors of words.
    fn narrowed(&self, _words: [Self::Vector; 2]) -> Self::Vector {
        unreachable!("this field has one residue in a lane")
    }
}

/// Work that is generic over the field, as a [`Job`] is over the instruction set.
pub trait FieldJob {
    type Output;
    fn run<F: DirectField>(self, field: &F) -> Self::Output;
}

impl Backend {
    /// How this back end holds residues of the odd `modulus`, if it can.
    pub(crate) fn lane_format(self, modulus: u64) -> Option<LaneFormat> {
        LaneFormat::of(modulus, self != Self::Scalar).filter(|_| IS_SUPPORTED)
    }

    /// Runs `job` in the field of `tables`, which are in this back end's [`Self::lane_format`].
    #[inline]
    pub(crate) fn dispatch_field<J: FieldJob>(self, tables: &PrimeTables, job: J) -> J::Output {
        // The test is a constant, so a build whose plans never come here does not compile the fields.
        if !IS_SUPPORTED {
            unreachable!("no modulus has a format");
        }
        self.dispatch_without_ifma(InField { tables, job })
    }
}

struct InField<'a, J> {
    tables: &'a PrimeTables,
    job: J,
}

impl<J: FieldJob> Job for InField<'_, J> {
    type Output = J::Output;

    /// The constants in the guards keep a field from being compiled for a back end that never uses it.
    fn run<I: Isa>(self, isa: I) -> J::Output {
        let Self { tables, job } = self;
        match LaneFormat::of(tables.prime, I::IS_SIMD).expect("the tables have a format") {
            LaneFormat::Halves if const { I::IS_SIMD } && tables.prime < 1 << 30 => {
                job.run(&isa.vectorize(inlined!(|| HalfField::<I, true>::new(isa, tables))))
            }
            LaneFormat::Halves if const { I::IS_SIMD } => {
                job.run(&isa.vectorize(inlined!(|| HalfField::<I, false>::new(isa, tables))))
            }
            LaneFormat::Doubles if const { I::IS_SIMD } => {
                job.run(&isa.vectorize(inlined!(|| DoubleField::new(isa, tables))))
            }
            _ => job.run(&isa.vectorize(inlined!(|| WordField::new(isa, tables)))),
        }
    }
}

/// The residues in one of a field's vectors.
pub const fn residues_per_vector<F: DirectField>() -> usize {
    <F as Ring>::LANES * F::FORMAT.residues_per_lane()
}
