//! `calc`, and expressions as operands.

use crate::{assert_refused, prints, run, says};
use num_bigint::BigInt;

#[test]
fn operators_bind_as_in_mathematics() {
    for (expression, value) in [
        ("2^127-1", "170141183460469231731687303715884105727"),
        ("2^2^3", "256"),
        ("2**2 ** 3", "256"),
        ("-3^2", "-9"),
        ("(-3)^2", "9"),
        ("-(1+2)*3", "-9"),
        ("--3", "3"),
        ("2*-3^2", "-18"),
        ("2^+3*4", "32"),
        ("10-3-2", "5"),
        ("100/7*7+100%7", "100"),
        ("-100/7", "-14"),
        ("-100%7", "-2"),
        ("100%-7", "2"),
        ("2^3!", "64"),
        ("-3!^2", "-36"),
        ("0!+0^0", "2"),
        ("0xff+0b11+0o7+1_000+10n", "1275"),
        ("−６ × ７", "-42"),
        ("gcd(12,-18)+lcm(4, 6)", "18"),
        ("gcd(100,250)", "50"),
        ("powmod(-2, 101, 1000)", "248"),
        ("powmod(100,200,301)", "53"),
        ("invmod(-3, 7)", "2"),
        ("-sqrt(17)", "-4"),
        ("1<<2+3", "32"),
        ("(1<<200)>>197>>1", "4"),
        ("-7>>1", "-4"),
        ("(-1>>10^30) + (0<<10^30)", "-1"),
        ("mod(-7, 3) + mod(-7, -3)", "4"),
        ("1 + -7 mod 3 * 5", "11"),
        ("17 MOD (2+3)", "2"),
        ("7^10^12 % 1000", "1"),
        ("(-7)^(10^12+1) % -1000", "-7"),
        ("mod((-7)^(10^12+1), 1000) + 2^3^50 mod 7", "994"),
        ("(-1)^10^10^10 % 5", "1"),
        ("(-1)^((3^100000 % 10^50000)^(10^30)) + (-1)^(1<<10^30)", "0"),
        ("isprime(2^521-1) + 2*isprime(561) + 4*isprime(-7)", "1"),
        ("nextprime(10^100) - 10^100 + nextprime(-5)", "269"),
        ("jacobi(-1, 7)*100 + jacobi(2, 7)*10 + jacobi(14, 7)", "-90"),
        ("fib(100) + fib(-6)", "354224848179261915067"),
        ("binomial(50, 25) + binomial(3, 5)", "126410606437752"),
        ("binomial(-3, 3) + binomial(10^30, 10^30-1) - 10^30", "-10"),
        ("primorial(30)", "6469693230"),
        ("root(-28, 3) + root(5, 10^30)", "-2"),
    ] {
        assert_eq!(prints(&["calc", expression], b""), format!("{value}\n"), "{expression}");
    }
}

/// An expression with at most `depth` levels, and its value. Many of its numbers are too long to be worked out in
/// the survey.
fn random_expression(random: &mut fastrand::Rng, depth: u32) -> (String, BigInt) {
    if depth == 0 {
        let base = random.i32(-3..=7);
        let exponent = [1, 40, 70_000, 70_001][random.usize(..4)];
        return (format!("({base})^{exponent}"), BigInt::from(base).pow(exponent));
    }
    let (left, a) = random_expression(random, depth - 1);
    let right_depth = random.u32(..depth);
    let (right, b) = random_expression(random, right_depth);
    let is_divisor = b != BigInt::ZERO;
    match random.u8(..8) {
        0 => (format!("({left})-({right})"), a - b),
        1 => (format!("({left})*({right})"), a * b),
        2 if is_divisor => (format!("({left})/({right})"), a / b),
        3 if is_divisor => (format!("({left})%({right})"), a % b),
        4 => (format!("root({left},3)"), a.cbrt()),
        5 => (format!("(-1)^({left})"), BigInt::from(if a.bit(0) { -1 } else { 1 })),
        6 => (format!("(({left})-({left}))^2+({right})"), b),
        _ => (format!("({left})+({right})"), a + b),
    }
}

#[test]
fn random_expressions_agree_with_num_bigint() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let (expression, value) = random_expression(&mut random, 3);
        assert!(
            prints(&["calc", &expression, "--verify", "--hex"], b"") == format!("{value:#x}\n"),
            "{expression}"
        );
    }
}

#[test]
fn operands_are_expressions_and_keep_their_old_meanings() {
    for (arguments, value) in [
        (&["mul", "2^127-1", "1"][..], "170141183460469231731687303715884105727\n"),
        (&["square", "-(2+3)"], "25\n"),
        (&["div", "10!", "-gcd(22, 33)", "--remainder"], "-329890\n10\n"),
        (&["sqrt", "3^2+4^2"], "5\n"),
        (&["mul", "-2^2", "-2^0"], "4\n"),
        (&["mul", "\u{feff} +1 000 000 ^ 2\r\n", "−0X1_0^+1"], "-16000000000000\n"),
        (&["mul", "12\\\n34", "2^-0"], "1234\n"),
        (&["calc", "2^64-1", "--hex"], "0xffffffffffffffff\n"),
        (&["calc", "0x41+2^8*0x42", "--raw"], "AB"),
    ] {
        assert_eq!(prints(arguments, b""), value, "{arguments:?}");
    }
    assert_eq!(prints(&["calc", "-"], b"N = 42;"), "42\n");
}

#[test]
fn a_file_has_the_longest_name_that_fits() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| format!("@{}", folder.path().join(name).display());
    for (name, text) in
        [("a", "10"), ("a-2", "20"), ("a^2", "30"), ("my n (1).txt", "40"), ("é@b", "ff")]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    for (expression, value) in [
        (at("a-2"), "20"),
        (at("a^2"), "30"),
        (at("a^3"), "1000"),
        (at("a - 2"), "8"),
        (at("a/2"), "5"),
        (format!("gcd({},{})*{}", at("my n (1).txt"), at("a^2"), at("a")), "100"),
        (format!("{}-{}", at("a"), at("a-2")), "-10"),
    ] {
        assert_eq!(
            says(&["calc", &expression], b""),
            (format!("{value}\n"), String::new()),
            "{expression}"
        );
    }
    assert_eq!(prints(&["calc", &format!("({})+10", at("é@b")), "--input", "hex"], b""), "265\n");
    let (value, note) = says(&["calc", &at("a-3")], b"");
    assert!(value == "7\n" && note.contains("this - subtracts"), "{note}");
    assert_refused(&["calc", &at("no-such file*2")], b"", 1, "no-such file: ");
    assert_refused(&["calc", &at("a^2")[1..]], b"", 1, "write @ before its name");
}

#[test]
fn a_mistake_has_a_mark_under_its_place() {
    for (expression, column, cause) in [
        ("1+", 3, "a number is missing"),
        ("1+*2", 3, "a number is missing"),
        ("()", 2, "a number is missing"),
        ("2*(3+4", 3, "never closed"),
        ("3+4)", 4, "has no ("),
        ("2(3)", 2, "an operator is missing"),
        ("12 34", 4, "several numbers"),
        ("1==1", 2, "there is no such operator"),
        ("31#", 3, "there is no such operator"),
        ("6 | 3", 3, "there is no such operator"),
        ("1+2.5", 4, "a decimal point"),
        ("(1,2)", 3, "a comma"),
        ("1+log(2)", 3, "none of the functions"),
        ("1<2", 2, "a shift is <<"),
        ("sqrt 4", 6, "a ( must follow"),
        ("1+gcd(1,234,567)", 3, "takes 2 arguments, not 3"),
        ("2+@", 3, "the name of a file"),
        ("1 + 2/(3-3)", 6, "division by zero"),
        ("5%(3^99999-3^99999)", 2, "division by zero"),
        ("1^(1/(3^99999-3^99999))", 5, "division by zero"),
        ("3^3^17+1/0", 9, "division by zero"),
        ("2^-1", 2, "the exponent is negative"),
        ("0^-1", 2, "the exponent is negative"),
        ("2^-10^10^10", 2, "the exponent is negative"),
        ("powmod(2,-1,7)", 1, "the exponent is negative"),
        ("powmod(2,1,0)", 1, "the modulus is not positive"),
        ("invmod(2,4)", 1, "no inverse"),
        ("7^10^12 % 0", 9, "division by zero"),
        ("7 mod 0", 3, "division by zero"),
        ("1 << -1", 3, "shift is negative"),
        ("jacobi(3, 8)", 1, "not odd and positive"),
        ("primorial(-1)", 1, "no primorial"),
        ("(-1)!", 5, "no factorial"),
        ("sqrt(-1)", 1, "no square root"),
        ("root(-1,2)", 1, "even degree"),
        ("root(1,0)", 1, "not positive"),
    ] {
        let mark = format!("\n  {expression}\n  {:>column$}\n", "^");
        assert_refused(&["calc", expression], b"", 1, cause);
        assert_refused(&["calc", expression], b"", 1, &mark);
    }
    assert_refused(&["calc", ""], b"", 1, "no digits");
    let long = format!("{}?{}", "1+".repeat(500), "+1".repeat(500));
    assert_refused(
        &["calc", &long],
        b"",
        1,
        &format!("\n  ...{}...\n{:>42}\n", &long[964..1036], "^"),
    );
}

#[test]
fn what_cannot_fit_is_refused_with_its_size() {
    for (expression, size) in [
        ("10^10^10^10", "about 10^10000000000 digits"),
        ("10^10^100", "about 10^100 digits"),
        ("10^10^10^10^10^10", "at least 10^10^"),
        ("(10^14)!", "it takes 512.32 TiB"),
        ("(10^30)!!", "at least 10^10^"),
        // The first term alone would take a minute.
        ("3^3^20 + 2^2^50", "it takes 128.00 TiB"),
        ("(10^10^9 - 10^10^9/2)!", "digits, more than any memory holds"),
        ("(3^10^9/3^(10^9-1))^10^20", "digits, more than any memory holds"),
        ("(3^99999 - 3^99999 + 2)^2^50", "it takes 128.00 TiB"),
    ] {
        assert_refused(&["calc", expression], b"", 3, size);
    }
}

#[test]
fn zero_and_the_units_take_any_power() {
    for (expression, value) in [
        ("1^18446744073709551616", "1\n"),
        ("0^18446744073709551616", "0\n"),
        ("(-1)^18446744073709551617", "-1\n"),
        ("1^10^10^10^10", "1\n"),
        ("0^(10^14)!", "0\n"),
        ("(-1)^10^10^10", "1\n"),
        ("(-1)^(10^10^10-1)", "-1\n"),
        ("(-1)^-3", "-1\n"),
        ("(3^99999-3^99999-1)^3^99999", "-1\n"),
    ] {
        assert_eq!(prints(&["calc", expression, "--verify"], b""), value, "{expression}");
    }
}

#[test]
fn only_parentheses_have_a_limit() {
    let nested = |depth| format!("{}7{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(prints(&["calc", &nested(256)], b""), "7\n");
    assert_refused(
        &["calc", &nested(257)],
        b"",
        1,
        "column 257: parentheses are nested past the limit of 256",
    );
    for (link, end) in [("1^", "1"), ("--", "1"), ("1*", "1"), ("0+", "1")] {
        assert_eq!(prints(&["calc", &(link.repeat(15_000) + end)], b""), "1\n");
    }
    assert_refused(&["calc", &("2^".repeat(15_000) + "2")], b"", 3, "too large");
    assert!(
        says(&["calc", &("1".to_owned() + &"!".repeat(30_000))], b"")
            .1
            .ends_with("29989 more places are like these\n")
    );
}

#[test]
fn verify_says_what_it_could_not_check() {
    let checked =
        "lcm(3^9000*5!, 6^9000) / gcd(root(7^9000, 3), 7^9) + invmod(3, 2^9000) - sqrt(2^9001)";
    assert_eq!(
        says(&["calc", checked, "--verify"], b""),
        (prints(&["calc", checked], b""), String::new())
    );
    let (value, note) = says(&["calc", "1+powmod(2, 10, 1000)", "--verify"], b"");
    assert!(value == "25\n" && note.contains("could not check powmod"), "{note}");

    let checked = "fib(99999) + binomial(10^5, 777) * primorial(600000) + (-3^9000 << 77 >> 200) + 7^99999 % 1000";
    let in_radix =
        |flags: &[&str]| says(&[&["calc", checked, "--radix", "36"], flags].concat(), b"");
    assert_eq!(in_radix(&["--verify"]), (in_radix(&[]).0, String::new()));
    let (value, note) = says(
        &[
            "calc",
            "isprime(7) + 7^10^12 % 1000 + powmod(3, 10^50000, 10^50+1)^10^30 % 1",
            "--verify",
        ],
        b"",
    );
    assert!(value == "2\n" && note.contains("could not check isprime or powmod"), "{note}");
}

#[test]
fn shifts_and_sequences_that_cannot_fit_are_refused() {
    let binomials =
        ["binomial(10^15, 5*10^14)", "binomial(10^15, 10^15-10^12)", "binomial(-10^13, 10^13)"];
    for expression in ["7^10^10^12 % 1000", "1 << 10^30", "primorial(10^15)", "fib(10^400)"]
        .iter()
        .chain(&binomials)
    {
        assert_refused(&["calc", expression], b"", 3, "too large");
    }
}

#[test]
fn the_output_takes_any_radix() {
    assert_eq!(prints(&["calc", "-35*37", "--radix", "36"], b""), "-zz\n");
    assert_eq!(prints(&["div", "11", "3", "--remainder", "--radix", "2"], b""), "11\n10\n");
    assert_refused(&["calc", "1", "--radix", "37"], b"", 2, "2..=36");
    assert_refused(&["calc", "1", "--radix", "8", "--hex"], b"", 2, "cannot be used with");
}

#[test]
fn the_readmes_showpiece() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("prime.txt");
    assert!(
        run(&["calc", "2^136279841-1", "-o", path.to_str().unwrap(), "--verify"], b"")
            .status
            .success()
    );
    let digits = std::fs::read_to_string(path).unwrap();
    assert_eq!(digits.len(), 41_024_320 + 1);
    assert!(
        digits.starts_with("88169432750383326555") && digits.ends_with("55076706219486871551\n")
    );
}
