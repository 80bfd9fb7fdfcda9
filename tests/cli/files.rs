//! Files of numbers. The tests in `src/bin/latticemul/number` have many more layouts.

use crate::{assert_refused, prints, says};

#[test]
fn a_number_as_people_save_it() {
    let digits =
        "31415926535897932384626433832795028841971693993751058209749445923078164062862089986280";
    let split = |text: &str, width: usize, glue: &str| {
        text.as_bytes()
            .chunks(width)
            .map(|piece| str::from_utf8(piece).unwrap())
            .collect::<Vec<_>>()
            .join(glue)
    };
    let texts = [
        format!("\u{feff}\r\n\r\n  +{digits} \t\r\n\r\n"),
        split(digits, 7, "_"),
        split(digits, 68, "\\\n"),
        split(digits, 9, "\\\r\n"),
        split(digits, 20, "\r\n"),
        split(digits, 80, "\n") + "\n",
        split(&format!("+{digits}"), 25, "\n"),
        split(digits, 5, " "),
        split(&split(digits, 10, " "), 33, "\n\n"),
        format!("31\u{202f}{}", split(&digits[2..], 3, "\u{202f}")),
        format!("0X{:X}", digits.parse::<num_bigint::BigUint>().unwrap()),
    ];
    for text in texts {
        let utf16 = |bom: &str, unit: fn(u16) -> [u8; 2]| {
            format!("{bom}{text}").encode_utf16().flat_map(unit).collect()
        };
        for bytes in [
            text.clone().into_bytes(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
        ] {
            assert_eq!(prints(&["mul", "-", "1"], &bytes), format!("{digits}\n"), "{text:?}");
        }
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_place() {
    let (wide, long) = ("1".repeat(30), "7".repeat(309));
    for (text, complaint) in [
        ("\n 3.14", "2:3: a decimal point"),
        ("1e9", "1:2: an exponent"),
        ("1,234", "1:2: a comma"),
        ("123 456", "1:5: this looks like several"),
        ("12\r\n34\r\n56", "2:1: this looks like several"),
        ("123 456 78 901", "1:9: this looks like several"),
        ("11 22 33\n44 55\n66 77 88", "2:1: this looks like several"),
        (&format!("{wide}\n{wide}1"), "2:1: this looks like several"),
        (&format!("{wide}\n{wide}\n1\n{wide}"), "3:1: this looks like several"),
        (&format!("{long}\n{long}\n"), "2:1: this looks like several"),
        ("5 -6", "1:3: this looks like several"),
        ("12_", "1:3: '_' is not a digit"),
        ("12\\\n", "1:3: '\\\\' is not a digit"),
        (" \n", "1:1: it is empty"),
        ("-0x", "1:4: there are no digits"),
    ] {
        assert_refused(
            &["square", "-"],
            text.as_bytes(),
            1,
            &format!("standard input:{complaint}"),
        );
    }
}

#[test]
fn our_own_remainders_are_not_one_number() {
    for job in [&["div", "10^20", "3", "--remainder"][..], &["sqrt", "10^39", "--remainder"]] {
        let text = prints(job, b"");
        assert_refused(
            &["calc", "-"],
            text.as_bytes(),
            1,
            "standard input:2:1: this looks like several numbers",
        );
    }
}

#[test]
fn standard_error_says_what_was_joined() {
    let (value, note) = says(&["calc", "-"], b"# a comment\nN = 1,234,567;");
    assert_eq!(value, "1234567\n");
    assert_eq!(note, "latticemul: note: standard input:2:5: joined 3 groups into one number\n");
    assert!(says(&["calc", "1 000 000+1"], b"").1.contains("joined 3 groups"));
}

#[test]
fn a_compressed_file_is_named_as_such() {
    for (start, program) in
        [(&b"PK\x03\x04\x14\0"[..], "zip"), (b"\x1f\x8b\x08\0", "gzip"), (b"\xfd7zXZ\0", "xz")]
    {
        assert_refused(&["square", "-"], start, 1, &format!("it is compressed by {program}"));
    }
    assert_eq!(prints(&["calc", "-", "--input", "raw", "--hex"], b"\x1f\x8b"), "0x8b1f\n");
}

#[test]
fn the_input_flag_does_not_cover_literals() {
    for literal in ["ff", "1f", "1e9"] {
        assert_refused(
            &["mul", literal, "1", "--input", "hex"],
            b"",
            1,
            "literal needs 0x, as --input covers only files",
        );
    }
    let (value, warning) = says(&["mul", "10", "10", "--input", "hex"], b"");
    assert!(value == "100\n" && warning.contains("warning: --input had no effect"), "{warning}");
    assert_eq!(says(&["mul", "-", "10", "--input", "hex"], b"10"), ("160\n".into(), String::new()));
}
