//! The command's number files. Any bytes are read faithfully, or refused with their place. The same bytes also choose
//! a layout: one number in it must be read, and two must not be read as one in silence.
#![no_main]

#[expect(dead_code, reason = "expressions have their own target")]
#[path = "../../src/bin/latticemul/number/mod.rs"]
mod number;

use latticemul_fuzz::common::big;
use num_bigint::BigUint;
use number::Digits;

const OPENINGS: [&str; 6] =
    ["", "\u{feff}\r\n", "# 1 comment\n", "/* 2\n3 */ ", "A title\n\n", "Result\n======\n"];
const LABELS: [&str; 6] = ["", "N = ", "%1 = ", "Out[1]= ", "Modulus:\n  ", "p <- "];
const WRAPPERS: [[&str; 2]; 6] =
    [["", ""], ["\"", "\""], ["mpz(", ")"], ["BigInt('", "')"], ["", "L"], ["", "n;"]];
const ENDINGS: [&str; 4] = ["", "\r\n", " # 4\n", "\n// 5\n\x1a"];
/// What stands between groups, and their width. They are counted from the right.
const GROUPINGS: [(&str, usize); 8] = [
    ("", 1),
    (",", 3),
    (".", 3),
    ("'", 3),
    (" ", 3),
    ("\u{202f}", 5),
    ("_", 4),
    ("\\\n \n>   ", 7),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = latticemul::internals::decode_text(bytes);
    for radix in [10, 16] {
        check_any_text(&text, radix);
    }
    if let Some((choices, seeds)) = bytes.split_first_chunk().filter(|(_, seeds)| seeds.len() > 10)
    {
        let digits: Vec<_> = seeds.iter().map(|seed| b'0' + seed % 10).collect();
        check_layout(choices.map(usize::from), &digits);
    }
});

fn check_any_text(text: &str, default_radix: u32) {
    let plain = number::characters::plain_text(text);
    let has_place = |remark: &str| {
        let line: usize = remark.split(':').next().unwrap().parse().unwrap();
        (1..=plain.split(['\n', '\r']).count()).contains(&line)
    };
    let (Digits { is_negative, radix, digits }, notes) =
        match number::read_file(text, default_radix) {
            Ok(read) => read,
            Err(mistake) => return assert!(has_place(&mistake)),
        };
    assert!(notes.iter().all(|note| has_place(note)));
    let digits = String::from_utf8(digits).unwrap();
    // Its digits follow one another in the text. Only with a note may white space alone, or commas, come between.
    let is_always_joiner = |c: char| "_'.:\\>".contains(c);
    let is_joined = !notes.is_empty() || plain.contains(['\\', '.', ':']);
    let bare = plain
        .replace(|c: char| is_always_joiner(c) || is_joined && (c.is_whitespace() || c == ','), "");
    assert!(bare.contains(&digits) && (!is_negative || plain.contains('-')));
    let limbs = latticemul::arith::from_radix(&digits, radix).unwrap();
    assert_eq!(Some(big(&limbs)), BigUint::parse_bytes(digits.as_bytes(), radix));
}

fn check_layout([opening, label, wrapper, ending, grouping, sign]: [usize; 6], digits: &[u8]) {
    let (glue, width) = GROUPINGS[grouping % GROUPINGS.len()];
    let groups: Vec<_> =
        digits.rchunks(width).rev().map(|group| str::from_utf8(group).unwrap()).collect();
    let [open, close] = WRAPPERS[wrapper % WRAPPERS.len()];
    let sign = ["", "+", "-", "−"][sign % 4];
    let value = format!("{}{open}{sign}{}{close}", LABELS[label % LABELS.len()], groups.join(glue));
    let framed = |body: &str| {
        format!("{}{body}{}", OPENINGS[opening % OPENINGS.len()], ENDINGS[ending % ENDINGS.len()])
    };

    let one = framed(&value);
    let (read, _) =
        number::read_file(&one, 10).unwrap_or_else(|mistake| panic!("{one:?}: {mistake}"));
    assert!(
        read.digits == digits && read.radix == 10 && read.is_negative == matches!(sign, "-" | "−"),
        "{one:?}"
    );
    for between in ["\n", "\n\n", " ", ", ", ";", "\t"] {
        let two = framed(&format!("{value}{between}{value}"));
        assert!(!number::read_file(&two, 10).is_ok_and(|(_, notes)| notes.is_empty()), "{two:?}");
    }
}
