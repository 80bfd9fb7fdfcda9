//! The command's expressions. Any text is parsed to a whole expression, or refused with a mark under its place. What
//! is parsed keeps its meaning when it is written again with every parenthesis.
#![no_main]

#[expect(dead_code, reason = "two operations come only from the survey")]
#[path = "../../src/bin/latticemul/expression/mod.rs"]
mod expression;
#[expect(dead_code, reason = "files have their own target")]
#[path = "../../src/bin/latticemul/number/mod.rs"]
mod number;

use expression::{Expression, MAX_NESTING, Operation, Term, parse, point_at};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let is_file = |name: &str| ["a", "a-b", "é (1)"].contains(&name);
    let remarks = match parse(text, &is_file) {
        Ok(expression) => {
            assert!(expression.terms.iter().all(|&(_, offset)| text.is_char_boundary(offset)));
            let explicit = written(&expression);
            match parse(&explicit, &is_file) {
                Ok(again) => assert_eq!(written(&again), explicit),
                Err(mistake) => assert!(explicit.matches('(').count() > MAX_NESTING, "{mistake:?}"),
            }
            expression.notes
        }
        Err(mistake) => vec![mistake],
    };
    for remark in remarks {
        let message = point_at(text, &remark);
        assert!(
            message.ends_with(" ^")
                && message.lines().rev().take(2).all(|line| line.chars().count() <= 80)
        );
    }
});

/// The expression with parentheses around each operation, and one name for all files.
fn written(expression: &Expression) -> String {
    let mut parts = Vec::new();
    for (term, _) in &expression.terms {
        let part = match term {
            Term::File(name) => {
                assert!(!name.is_empty());
                "@a".into()
            }
            Term::Literal(literal) => {
                assert!(!literal.is_negative);
                num_bigint::BigUint::parse_bytes(&literal.digits, literal.radix)
                    .unwrap()
                    .to_string()
            }
            &Term::Operation(operation) => {
                let operands: Vec<String> =
                    parts.split_off(parts.len() - operation.operand_count());
                let (before, between, after) = match operation {
                    Operation::Add => ("(".into(), "+", ")"),
                    Operation::Subtract => ("(".into(), "-", ")"),
                    Operation::Multiply => ("(".into(), "*", ")"),
                    Operation::Divide => ("(".into(), "/", ")"),
                    Operation::Remainder => ("(".into(), "%", ")"),
                    Operation::Power => ("(".into(), "**", ")"),
                    Operation::ShiftLeft => ("(".into(), "<<", ")"),
                    Operation::ShiftRight => ("(".into(), ">>", ")"),
                    Operation::Fibonacci => ("fib(".into(), "", ")"),
                    Operation::Negate => ("(-".into(), "", ")"),
                    Operation::Factorial => ("(".into(), "", "!)"),
                    function => (format!("{function:?}("), ",", ")"),
                };
                before + &operands.join(between) + after
            }
        };
        parts.push(part);
    }
    let [whole] = parts.try_into().unwrap();
    whole
}
