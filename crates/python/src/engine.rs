//! The way to latticemul's operations. A long one lets go of the GIL, looks for signals, and takes threads if they are on.

use latticemul::{Error, Multiplier};
use pyo3::exceptions::{PyMemoryError, PyOverflowError, PyValueError, PyZeroDivisionError};
use pyo3::prelude::*;
use rayon::ThreadPool;
use std::cell::RefCell;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

/// Each look for signals may wait 5 ms for the GIL, so they are no more frequent than a prompt stop needs.
const SIGNAL_PERIOD: Duration = Duration::from_millis(30);

/// How much work a call is.
#[derive(Clone, Copy)]
pub struct Cost {
    /// About how many products of limbs it would take by schoolbook.
    steps: u64,
    /// The limbs of its longest number.
    len: u64,
}

impl Cost {
    /// Less work takes under 0.2 ms, which is not worth handing the GIL to another thread for.
    const LONG_STEPS: u64 = 1 << 18;
    /// No product of fewer limbs gains from threads.
    const THREADED_LEN: u64 = 1 << 14;

    pub fn product(a_len: usize, b_len: usize) -> Self {
        let [a, b] = [a_len, b_len].map(|len| len as u64);
        Self { steps: a.saturating_mul(b), len: a.saturating_add(b) }
    }

    /// For a result of about that many bits.
    pub fn of_bits(bits: u64) -> Self {
        Self { steps: (bits / 64 + 1).saturating_pow(2), len: bits / 64 }
    }

    pub fn times(self, count: u64) -> Self {
        Self { steps: self.steps.saturating_mul(count), ..self }
    }
}

std::thread_local! {
    /// For short work, which needs little scratch.
    static PLAIN: RefCell<Multiplier> = RefCell::default();
}

/// Runs `work`, and turns its error into Python's.
#[inline]
pub fn run<T: Send>(
    py: Python,
    cost: Cost,
    work: impl FnOnce(&mut Multiplier) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let mut work = Some(work);
    let mut result = None;
    let mut once = |multiplier: &mut Multiplier| {
        work.take().map_or(Ok(()), |work| work(multiplier).map(|value| result = Some(value)))
    };
    // A thread that is ending has no multiplier left.
    let short = (cost.steps < Cost::LONG_STEPS)
        .then(|| PLAIN.try_with(|plain| once(&mut plain.borrow_mut())).ok());
    match short.flatten() {
        Some(outcome) => outcome.map_err(to_python)?,
        None => run_long(py, cost, &mut once)?,
    }
    Ok(result.expect("the work has succeeded"))
}

type Work<'a> = &'a mut (dyn FnMut(&mut Multiplier) -> Result<(), Error> + Send);

fn run_long(py: Python, cost: Cost, work: Work) -> PyResult<()> {
    let signals = Arc::new(Signals::default());
    let pool = if cost.len >= Cost::THREADED_LEN { pool() } else { None };
    let outcome = py.detach(|| match pool {
        Some(pool) => run_in_pool(&pool, &signals, work),
        None => {
            let (signals, last_look) = (Arc::clone(&signals), Mutex::new(Instant::now()));
            let observer = move |_| {
                if locked(&last_look).elapsed() >= SIGNAL_PERIOD {
                    signals.look();
                    *locked(&last_look) = Instant::now();
                }
                signals.flow()
            };
            Multiplier::new().with_observer(observer).in_thread_scratch(work)
        }
    });
    // A handler may have raised its exception just as the work ended.
    let raised = locked(&signals.raised).take();
    raised.map_or(outcome.map_err(to_python), Err)
}

/// Only the caller's own thread can run Python's handlers, so it waits and looks for signals while the pool works.
fn run_in_pool(pool: &ThreadPool, signals: &Arc<Signals>, work: Work) -> Result<(), Error> {
    let (sender, receiver) = mpsc::channel();
    let seen = Arc::clone(signals);
    let multiplier = Multiplier::new().with_threads(0).with_observer(move |_| seen.flow());
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| _ = sender.send(multiplier.in_thread_scratch(work)));
        loop {
            match receiver.recv_timeout(SIGNAL_PERIOD) {
                Ok(outcome) => return outcome,
                Err(mpsc::RecvTimeoutError::Timeout) => signals.look(),
                // The scope passes the worker's panic on.
                Err(mpsc::RecvTimeoutError::Disconnected) => return Err(Error::Stopped),
            }
        }
    })
}

/// What Python's signal handlers have done during one call.
#[derive(Default)]
struct Signals {
    is_stopped: AtomicBool,
    raised: Mutex<Option<PyErr>>,
}

impl Signals {
    fn look(&self) {
        if !self.is_stopped.load(Relaxed)
            && let Some(Err(error)) = Python::try_attach(|py| py.check_signals())
        {
            *locked(&self.raised) = Some(error);
            self.is_stopped.store(true, Relaxed);
        }
    }

    fn flow(&self) -> std::ops::ControlFlow<()> {
        if self.is_stopped.load(Relaxed) { Break(()) } else { Continue(()) }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Threads {
    count: usize,
    /// With the process that started it, since a child of `fork` has none of its threads.
    pool: Option<(Arc<ThreadPool>, u32)>,
}

/// It is locked only by threads that are attached to Python, which `fork` waits for. So a child never finds it locked.
static THREADS: Mutex<Threads> = Mutex::new(Threads { count: 1, pool: None });

/// Locks [`THREADS`], and forgets any pool that came through `fork`.
fn threads() -> MutexGuard<'static, Threads> {
    let mut threads = locked(&THREADS);
    std::mem::forget(threads.pool.take_if(|(_, process)| *process != std::process::id()));
    threads
}

/// `None` for one thread, or if the system refuses more.
fn pool() -> Option<Arc<ThreadPool>> {
    let mut threads = threads();
    if threads.count > 1 && threads.pool.is_none() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.count).build().ok()?;
        threads.pool = Some((Arc::new(pool), std::process::id()));
    }
    threads.pool.as_ref().map(|(pool, _)| Arc::clone(pool))
}

/// Let long calls use up to `count` threads, or with 0 one for each core. Return the count from before, which starts as 1.
#[pyfunction]
#[pyo3(signature = (count, /))]
pub fn set_threads(count: i64) -> PyResult<usize> {
    let count = match count {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        1..=256 => count as usize,
        _ => return Err(PyValueError::new_err("the count of threads is not from 0 to 256")),
    };
    let mut threads = threads();
    threads.pool = None;
    Ok(std::mem::replace(&mut threads.count, count))
}

/// Free the scratch memory that this thread and the worker threads keep between calls.
#[pyfunction]
pub fn release_scratch() {
    latticemul::release_scratch();
    threads().pool = None;
}

pub fn too_large() -> PyErr {
    PyOverflowError::new_err("the result would have more than 2**39 bits")
}

#[cold]
fn to_python(error: Error) -> PyErr {
    match error {
        Error::TooLarge { .. } => too_large(),
        // A message would need memory too.
        Error::OutOfMemory { .. } => PyMemoryError::new_err(()),
        Error::DivisionByZero => PyZeroDivisionError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
