//! Reading an operand from the command line, a file or standard input.

use num_bigint::{BigInt, BigUint, Sign};
use std::{fs, io};

pub fn read(argument: &str) -> Result<BigInt, String> {
    let (name, text) = match argument.strip_prefix('@') {
        Some(path) => (path, fs::read_to_string(path)),
        None if argument == "-" => ("standard input", io::read_to_string(io::stdin())),
        None => (argument, Ok(argument.to_owned())),
    };
    let number = text.map_err(|error| error.to_string()).and_then(|text| parse(text.trim()));
    number.map_err(|cause| format!("{name}: {cause}"))
}

fn parse(text: &str) -> Result<BigInt, String> {
    let sign = if text.starts_with('-') { Sign::Minus } else { Sign::Plus };
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, radix) = unsigned.strip_prefix("0x").map_or((unsigned, 10), |digits| (digits, 16));
    if let Some(bad) = digits.chars().find(|c| !c.is_digit(radix)) {
        return Err(format!("{bad:?} is not a digit in base {radix}"));
    }
    let magnitude = BigUint::parse_bytes(digits.as_bytes(), radix).ok_or("there are no digits")?;
    Ok(BigInt::from_biguint(sign, magnitude))
}
