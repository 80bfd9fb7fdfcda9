//! Telling titles and labels from the number that they introduce.

/// A longer line is no title, and a longer start of one is no label.
const MAX_BYTES: usize = 400;
/// Text with this many digits together is taken to hold a number of its own. Dates, times and counts have fewer.
const MIN_DIGITS_OF_A_VALUE: usize = 15;

/// The functions that only make an integer of their argument. Any other may change it, as `sqrt` would.
const CONSTRUCTORS: &str = "\
    mpz,xmpz,fmpz,gmpy2.mpz,mpz_class,int,long,big,bigint,biginteger,new biginteger,integer,zz,to_zz,bigint::from";
/// What ends a label. Longer signs come first.
const LABEL_SIGNS: [&str; 6] = [":=", "=>", "==", "<-", "=", ":"];
/// What PARI/GP, Python and Maxima print before what was typed.
const PROMPTS: [&str; 3] = ["? ", ">>> ", "(%i"];

/// What a title or a label says of the number's value.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    Negative,
    Radix(u32),
}

/// The claims in a title or a label, such as `Sign: negative`, `n (hex) =` and `Result in base 16`. A claim is a whole
/// phrase, or all that follows its "is" or "in". So `Binary splitting` and `p_minus_1` have none.
pub fn claims(caption: &str) -> Vec<Claim> {
    let caption = caption.to_ascii_lowercase();
    let claim = |phrase: &str| {
        let words = Vec::from_iter(phrase.split_whitespace());
        match words.rsplit(|word| matches!(*word, "is" | "in")).next()? {
            ["negative" | "negated" | "minus"] => Some(Claim::Negative),
            ["hex" | "hexadecimal"] => Some(Claim::Radix(16)),
            ["octal"] => Some(Claim::Radix(8)),
            ["binary"] => Some(Claim::Radix(2)),
            ["base" | "radix", radix] => {
                radix.parse().ok().filter(|radix| (2..=64).contains(radix)).map(Claim::Radix)
            }
            _ => None,
        }
    };
    caption.split(|c| ":=,;.()[]{}\"'".contains(c)).filter_map(claim).collect()
}

/// The first line of `text`, if it is a title: it has words or is a rule such as `=====`, and was not meant as the
/// number.
pub fn title(text: &str, radix: u32) -> Option<&str> {
    let line =
        &text[..text.bytes().take(MAX_BYTES).position(|byte| byte == b'\n' || byte == b'\r')?];
    let (label, value) = split_label(line);
    let value = value.trim();
    let is_title = if line.contains(|c: char| c.is_control() && !c.is_whitespace()) {
        false
    } else if !line.contains(char::is_alphanumeric) {
        value.len() > 2 || value.is_empty() || value.starts_with('=')
    } else if value.is_empty() || PROMPTS.iter().any(|prompt| line.starts_with(prompt)) {
        true
    } else {
        let number = unwrap(value, &mut Vec::new()).trim_start_matches(['+', '-']);
        let comment_signs = ["#", "//", "/*", "(*", "\\\\"];
        let number =
            comment_signs.iter().fold(number, |text, sign| text.split(sign).next().unwrap_or(text));
        // What follows a label may also be a date or a formula.
        number.split([' ', '\t', ',', '(', '[', '"', '*']).any(|word| is_word(word, radix))
            || !label.is_empty()
                && has_numeral(number)
                && number.contains(['-', '/', '^', '*', '('])
    };
    is_title.then_some(line)
}

/// Whether `text` starts with a letter, and is no hexadecimal number. In a decimal file, a few that could be are taken
/// for words: `n`, `Feb` and `F5`, but not `ff`.
fn is_word(text: &str, radix: u32) -> bool {
    let digits = if has_numeral(text) { text.trim_end_matches(['L', 'n']) } else { text };
    let is_hexadecimal = !digits.contains(|c: char| c.is_alphabetic() && !c.is_ascii_hexdigit());
    let is_short_name = text.len() == 1
        || text.len() <= 4
            && text.starts_with(char::is_uppercase)
            && text.chars().skip(1).all(|c| c.is_lowercase() || c.is_ascii_digit());
    text.starts_with(char::is_alphabetic) && (!is_hexadecimal || radix == 10 && is_short_name)
}

/// Splits `text` after its label, such as `N =`, `Modulus:`, `let n: u128 =` or `(%o1)`. That is on its first line.
pub fn split_label(text: &str) -> (&str, &str) {
    let head = super::characters::first_bytes(text, MAX_BYTES);
    let line = head.split(['\n', '\r']).next().unwrap_or(head);
    // Maxima and R number their results, with no sign after.
    if let Some((tag, _)) = line.split_once(' ')
        && (tag == "[1]" || tag.starts_with("(%o") && tag.ends_with(')'))
    {
        return text.split_at(tag.len());
    }
    let mut end = 0;
    while let Some(len) = line[end..].find(['=', ':', '<']) {
        let (name, rest) = line[end..].split_at(len);
        let Some(sign) = LABEL_SIGNS.into_iter().find(|sign| rest.starts_with(sign)) else { break };
        let name = name.trim();
        // After one label, anything but a single name may be the number, as in `p = mpz(17), q = 19`.
        let may_follow_label = name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || c == '_')
            && (name.len() == 1 || !is_hexadecimal(name));
        if !is_name(name, rest) || end > 0 && !may_follow_label {
            break;
        }
        end += len + sign.len();
    }
    // A backslash may carry the label's line on to the number's.
    text.split_at(if end > 0 && line[end..].trim() == "\\" { line.len() } else { end })
}

/// Whether `name` is the text of a label, where `rest` starts with a label's sign.
fn is_name(name: &str, rest: &str) -> bool {
    let unsigned = name.trim_start_matches(['+', '-', '"', '\'']);
    let is_number = unsigned.starts_with(|c: char| c.is_ascii_digit())
        && unsigned.chars().all(|c| c.is_ascii_hexdigit() || " \t_,.'\"xXo".contains(c))
        || is_hexadecimal(name) && name.len() >= if rest.starts_with(':') { 2 } else { 8 };
    // The colon in `Serial c3:7f` stands between bytes.
    let last_word = name.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or(name);
    let is_byte = last_word.len() == 2
        && is_hexadecimal(last_word)
        && rest
            .strip_prefix(':')
            .is_some_and(|after| after.starts_with(|c: char| c.is_ascii_hexdigit()));
    // A `#` starts a comment, except in `Prime #51`.
    let has_comment =
        name.split('#').skip(1).any(|after| !after.starts_with(|c: char| c.is_ascii_digit()));
    let is_path = rest.starts_with("::") || rest.starts_with("://");
    !(is_number
        || is_byte
        || has_comment
        || is_path
        || name.contains(|c: char| c.is_control() && c != '\t'))
}

/// Skips JSON's brackets and keys, a constructor and a quote at the start of `text`, and pushes what closes each.
pub fn unwrap<'a>(mut text: &'a str, closers: &mut Vec<char>) -> &'a str {
    while let Some(inner) = text.strip_prefix(['[', '{']) {
        closers.push(if text.starts_with('[') { ']' } else { '}' });
        text = after_key(inner.trim_start()).unwrap_or(inner).trim_start();
    }
    let constructed = CONSTRUCTORS.split(',').find_map(|name| {
        let (word, rest) = text.split_at_checked(name.len())?;
        (word.eq_ignore_ascii_case(name) && rest.starts_with(['(', '"'])).then_some(rest)
    });
    text = constructed.unwrap_or(text);
    if let Some(inner) = constructed.and_then(|rest| rest.strip_prefix('(')) {
        closers.push(')');
        text = inner.trim_start();
    }
    if let Some(quote @ ('"' | '\'' | '`')) = text.chars().next() {
        closers.push(quote);
        text = text[1..].trim_start();
    }
    text
}

/// What follows a key such as `"n":` at the start of `text`, unless that key may be a number too.
fn after_key(text: &str) -> Option<&str> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (key, rest) = text[1..].split_once(quote)?;
    rest.trim_start().strip_prefix(':').filter(|_| !has_number_as_word(key) && !holds_value(key))
}

/// Whether `text` holds a long number, in any radix, whole or in groups.
pub fn holds_value(text: &str) -> bool {
    let mut runs = text.split(|c: char| !c.is_ascii_hexdigit() && !" ,.'_:".contains(c));
    runs.any(|run| run.bytes().filter(u8::is_ascii_hexdigit).count() >= MIN_DIGITS_OF_A_VALUE)
}

/// Whether a word of `text` starts as a number does. The digits in `p1`, `%1`, `Out[1]` and `RSA-100` do not.
pub fn has_number_as_word(text: &str) -> bool {
    let mut words = text.split([' ', '\t', ',', ';']);
    words.any(|word| word.trim_start_matches(['+', '-']).starts_with(|c: char| c.is_ascii_digit()))
}

pub fn has_numeral(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

pub fn is_hexadecimal(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
