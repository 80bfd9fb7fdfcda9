//! The library where no thread can start. That holds for the whole process, so this is its only test.
#![cfg(target_os = "linux")]

mod common;

use common::{assert_product_modulo_primes, modulus_with_root, random};
use latticemul::Multiplier;
use latticemul::transform::{Schedule, Transform};
use rustix::process::{Resource, Rlimit, setrlimit};

fn forbid_threads() {
    // The limit does not bind root. For any other user this call fails, and changes nothing.
    // SAFETY: `setuid` touches no memory.
    unsafe { libc::setuid(65534) };
    setrlimit(Resource::Nproc, Rlimit { current: Some(1), maximum: Some(1) }).unwrap();
    assert!(std::thread::Builder::new().spawn(|| ()).is_err());
}

#[test]
fn the_callers_thread_does_the_work() {
    let (q, root) = modulus_with_root(255, 14, 1);
    let transform = |threads| {
        let schedule = Schedule::default().with_threads(threads);
        Transform::with_schedule(&q.to_u64_digits(), 1 << 14, &root.to_u64_digits(), schedule)
            .unwrap()
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let made_in_a_pool = pool.install(|| transform(2));
    forbid_threads();

    let (a, mut out) = (random(100_000, 1), vec![0; 200_000]);
    for threads in [0, 2] {
        Multiplier::new().with_threads(threads).square(&mut out, &a).unwrap();
        assert_product_modulo_primes(&out, &a, &a);
    }
    let outputs = [transform(1), transform(0), made_in_a_pool].map(|transform| {
        let mut data: Vec<_> = (0..4 << 14).collect();
        transform.forward(&mut data).unwrap();
        data
    });
    assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2]);
}
