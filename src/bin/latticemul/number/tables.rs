//! Telling the rows and columns of a table from one number and its title.

use super::captions::{has_numeral, holds_value};

/// Whether a title is a row with a number in a cell, as `p,1000003` is, and `May 4, 2024` and `Terms: 1,000` are not.
pub fn is_row_with_number(title: &str) -> bool {
    let cells = title.split([',', ';', '\t']).map(|cell| cell.trim().trim_matches('"'));
    let is_number = |cell: &str| {
        let digits = cell.trim_start_matches(['+', '-']);
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let ends_with_number =
        title.trim_end().rsplit_once([',', ';', '\t']).is_some_and(|(before, last)| {
            is_number(last) && !before.ends_with(|c: char| c.is_ascii_digit())
        });
    ends_with_number
        || cells.clone().all(|cell| !cell.contains(' ')) && cells.into_iter().any(is_number)
}

/// The index with which `row` starts, and its comma, if the `header` above leaves that column unnamed, as pandas and R
/// do.
pub fn index<'a>(header: &str, row: &'a str) -> Option<&'a str> {
    let digits = row.trim_start_matches(|c: char| c.is_ascii_digit() || c == '"');
    let index = &row[..row.len() - digits.strip_prefix(',')?.len()];
    (header.trim_start_matches('"').starts_with(',') && !holds_value(index)).then_some(index)
}

/// Why the lines or groups of `number` are the cells of a table under `header`, if they look so.
pub fn cells_under(header: &str, number: &str) -> Option<&'static str> {
    let mut lines = number.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let first = lines.next()?;
    let cells = |line: &str| match first.contains(',') {
        true => line.split(',').filter(|cell| !cell.is_empty()).count(),
        false => line.split_whitespace().count(),
    };
    if cells(first) > 1 {
        let names_each = cells(header) == cells(first) && !header.ends_with([':', '=']);
        return names_each.then_some("the line above has a heading for each of these groups");
    }
    // Wrapping seldom fills the last line, unless the width and the length are both round, as under `RSA-240`. And in a
    // list no number starts with a zero, and either all have a prefix or none.
    let is_round = first.len().is_multiple_of(10) && has_numeral(header);
    let is_column = lines.clone().next_back()?.len() + 1 >= first.len()
        && !is_round
        && !lines.chain([first]).any(|line| line.starts_with('0'));
    is_column.then_some(
        "these lines are like a column under its heading. If they are one number, join them",
    )
}
