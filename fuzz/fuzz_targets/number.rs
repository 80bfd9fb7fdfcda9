//! The command's number files: a number keeps exactly its digits, and a mistake has a place.
#![no_main]

#[path = "../../src/bin/latticemul/syntax.rs"]
mod syntax;

use latticemul_fuzz::common::big;
use num_bigint::BigUint;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = latticemul::internals::decode_text(bytes);
    for default_radix in [10, 16] {
        match syntax::parse(&text, default_radix) {
            Ok(syntax::Digits { is_negative, radix, digits }) => {
                let is_layout = |c: char| c.is_whitespace() || "_\\\x1a\u{feff}".contains(c);
                let bare = text.replace(is_layout, "");
                let prefix = bare.strip_suffix(str::from_utf8(&digits).unwrap()).unwrap();
                let sign = prefix.strip_suffix("0x").or(prefix.strip_suffix("0X"));
                assert_eq!(radix, if sign.is_some() { 16 } else { default_radix });
                let signs = if is_negative { ["-", "−"] } else { ["", "+"] };
                assert!(signs.contains(&sign.unwrap_or(prefix)));
                let limbs = latticemul::arith::from_radix(&digits, radix).unwrap();
                assert_eq!(Some(big(&limbs)), BigUint::parse_bytes(&digits, radix));
            }
            Err(mistake) => {
                let line: usize = mistake.locate(&text).split(':').next().unwrap().parse().unwrap();
                assert!((1..=text.split(['\n', '\r']).count()).contains(&line));
            }
        }
    }
});
