//! What every level of the recursion offers to the one above.

use crate::base::error::Error;
use crate::runtime::scratch::Aligned;
use crate::theta::BUNDLE;
use crate::transform::problem::Problem;
use alloc::boxed::Box;

/// Replaces each column of a matrix by its DFT. The matrix is stored row by row, in natural order, and
/// each element is a canonical residue in as many limbs as `q` has.
pub type Runner<'a> = Box<dyn FnMut(&mut [u64]) + 'a>;

/// The precomputed data for one [`Problem`].
pub trait Dft: Send + Sync {
    /// Allocates the memory that any number of runs need, so that a run has no error to return.
    fn runner(&self) -> Result<Runner<'_>, Error>;
}

/// The DFT of a matrix that is too narrow to fill the lanes. Each run copies it into the first columns
/// of a matrix that is `BUNDLE` elements wide, transforms that, and copies those columns back.
pub struct Widened {
    inner: Box<dyn Dft>,
    len: usize,
    /// The limbs in a row of the caller's matrix, and in a row of the widened one.
    row_limbs: [usize; 2],
}

impl Widened {
    /// `inner` is the DFT of the widened problem.
    pub fn new(problem: &Problem, inner: Box<dyn Dft>) -> Self {
        debug_assert!(problem.width < BUNDLE);
        let row_limbs = [problem.width, BUNDLE].map(|width| width * problem.q.limbs());
        Self { inner, len: problem.len, row_limbs }
    }
}

impl Dft for Widened {
    fn runner(&self) -> Result<Runner<'_>, Error> {
        let [narrow, wide] = self.row_limbs;
        let mut run = self.inner.runner()?;
        let mut matrix = Aligned::new(self.len as u64 * wide as u64)?;
        Ok(Box::new(move |data| {
            matrix
                .chunks_mut(wide)
                .zip(data.chunks(narrow))
                .for_each(|(to, from)| to[..narrow].copy_from_slice(from));
            run(&mut matrix);
            data.chunks_mut(narrow)
                .zip(matrix.chunks(wide))
                .for_each(|(to, from)| to.copy_from_slice(&from[..narrow]));
        }))
    }
}

/// Swaps rows `k` and `len - k` of the `len` rows. That turns a DFT into `len` times the inverse DFT.
pub fn reverse_rows(data: &mut [u64], row_limbs: usize) {
    let rest = &mut data[row_limbs..];
    rest.reverse();
    // That also reversed the limbs within each row.
    if row_limbs > 1 {
        rest.chunks_exact_mut(row_limbs).for_each(<[u64]>::reverse);
    }
}
