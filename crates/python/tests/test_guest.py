"""Signals, threads, `fork` and memory."""

import signal
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import latticemul
from latticemul import mpq, mpz
from processes import output_of

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs timers, fork and limits on memory")

# Neither would end within minutes.
ENDLESS = {
    "power": lambda: pow(mpz(3), mpz(1) << 10**7, (mpz(1) << 10**6) + 12345),
    "prime": lambda: latticemul.next_prime(mpz(7) ** 10**5),
}


@pytest.fixture(params=[1, 3])
def threads(request):
    before = latticemul.set_threads(request.param)
    yield
    assert latticemul.set_threads(before) == request.param


@on_linux
@pytest.mark.parametrize("name", ENDLESS)
def test_an_interrupt_stops_a_call_and_leaves_all_whole(name, threads):
    kept = (mpz(1) << 10**6) - 1
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.3)
            ENDLESS[name]()
    finally:
        signal.signal(signal.SIGALRM, before)
    assert kept * kept == 4**10**6 - 2 ** (10**6 + 1) + 1


@on_linux
def test_a_long_call_lets_other_threads_run():
    """The other thread is what ends the call, and the long switch interval keeps it from running any other way."""
    interval, may_start = sys.getswitchinterval(), threading.Event()
    main = threading.get_ident()
    other = threading.Thread(target=lambda: may_start.wait() and signal.pthread_kill(main, signal.SIGUSR1))
    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    other.start()
    sys.setswitchinterval(1000)
    try:
        with pytest.raises(KeyboardInterrupt):
            may_start.set()
            ENDLESS["power"]()
    finally:
        sys.setswitchinterval(interval)
        signal.signal(signal.SIGUSR1, before)
        other.join()


def test_many_threads_share_numbers(threads):
    ones = [(bits, (mpz(1) << bits) - 1) for bits in (60, 5000, 2**21)]

    def is_right(index):
        bits, shared = ones[index % 3]
        return shared * shared + 2 * shared + 1 == 1 << 2 * bits and mpq(shared, 1) + index == shared + index

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(is_right, range(24)))


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_the_import_does_not_bring_the_gil_back():
    assert not sys._is_gil_enabled()


@on_linux
def test_threads_start_when_asked_and_again_after_fork():
    code = """
        import os, warnings, latticemul
        warnings.simplefilter("ignore", DeprecationWarning)
        ones = (latticemul.mpz(1) << 2**22) - 1
        def threads_after_a_product():
            assert ones * ones + 2 * ones + 1 == 1 << 2**23
            return len(os.listdir("/proc/self/task"))
        alone = threads_after_a_product()
        latticemul.set_threads(2)
        parent = threads_after_a_product()
        if not os.fork():
            os._exit(threads_after_a_product())
        print(alone, parent, os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert output_of(code) == "1 3 3"


@on_linux
def test_no_memory_is_a_memory_error():
    code = """
        import resource, latticemul as lm
        x = (lm.mpz(1) << 2**30) - 12345
        plain, y = int(x), x - 2**70
        mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (mapped + 2**25, resource.RLIM_INFINITY))
        calls = '''x * y; x + y; -x; x << 1; x >> 1; x ^ y; x // 3; x ** 3; str(x); x.digits(16); int(x); lm.mpz(plain)
            lm.isqrt(x); lm.gcdext(x, y); pow(x, 5, y); lm.fac(10**9); lm.fib(10**10); lm.primorial(10**10)
            lm.comb(10**10, 10**9); lm.mpq(x, y); lm.convolve([x], [y]); lm.convolve([1] * 10**5 + [2**10**5], [1])'''
        for call in calls.replace("\\n", ";").split(";"):
            try:
                eval(call)
                print(call)
            except MemoryError:
                pass
        print(lm.mpz(3) ** 1000 == 3**1000)
    """
    # Free-threaded Python may have mapped room for the `int` beforehand.
    assert output_of(code).removeprefix("int(x)\n") == "True"


@on_linux
@pytest.mark.skipif(bool(sysconfig.get_config_var("Py_GIL_DISABLED")), reason="it maps too much beforehand to fill")
@pytest.mark.parametrize(
    "call",
    [
        "x + 1",
        "x / 7",
        "divmod(x, 7)",
        "float(x)",
        "int(x)",
        "str(x)",
        "x.bit_length()",
        "lm.isqrt_rem(x)",
        "lm.mpq(x, 7)",
    ],
)
def test_no_memory_for_a_small_result_is_a_memory_error(call):
    code = f"""
        import resource, latticemul as lm
        x, results = lm.mpz(3) ** 400, [None] * 10**6
        places = list(range(len(results)))
        {call}
        mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (mapped + 2**22, resource.RLIM_INFINITY))
        try:
            for place in places:
                results[place] = {call}
        except MemoryError:
            del results
            print("refused")
    """
    assert output_of(code) == "refused"


def test_a_short_result_keeps_little_memory():
    long = mpz(1) << 10**6
    assert sys.getsizeof((long + 1) - long) == sys.getsizeof(mpz(1))


@pytest.mark.parametrize(
    "call",
    [
        "mpz(1) << 2**45",
        "mpz(1) << 2**200",
        "mpz(3) ** 2**45",
        "mpz(2) ** 2**200",
        "mpq(1, 3) ** -(2**70)",
        "mpq(3, 2**1000) ** 10**11",
    ]
    + ["mpq('1e99999999999999')", "round(mpq(1, 3), 10**15)", "comb(2**100, 2**80)", "comb(2**60, 2**59)"]
    + [
        f"{name}({n})" for name in ("fac", "double_fac", "fib", "lucas", "primorial") for n in (2**50, 2**64 - 1, 2**99)
    ],
)
def test_an_absurd_size_is_an_overflow_error(call):
    with pytest.raises(OverflowError):
        eval(call, vars(latticemul).copy())


def test_objects_are_freed():
    def blocks_after_work():
        for bits in range(2000):
            assert ((mpz(1) << bits) * 3 + 2**bits) // 4 == mpz(2**bits) == mpq(2**bits).numerator
        return sys.getallocatedblocks()

    assert -blocks_after_work() + blocks_after_work() < 100


def test_a_bad_count_of_threads_is_refused():
    with pytest.raises(ValueError, match="count of threads"):
        latticemul.set_threads(-1)
