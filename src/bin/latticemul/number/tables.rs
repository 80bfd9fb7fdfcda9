//! Telling the rows and columns of a table from one number and its title.

use super::captions::holds_value;

/// Whether a title is a row of single words, one of which is a number, as `p,1000003` is and `May 4, 2024` is not.
pub fn is_row_with_number(title: &str) -> bool {
    let cells = title.split([',', ';', '\t']).map(|cell| cell.trim().trim_matches('"'));
    let is_number = |cell: &str| {
        let digits = cell.trim_start_matches(['+', '-']);
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    cells.clone().all(|cell| !cell.contains(' ')) && cells.into_iter().any(is_number)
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
        true => line.split(',').count(),
        false => line.split_whitespace().count(),
    };
    if cells(header) != cells(first) {
        return None;
    } else if cells(first) > 1 {
        return Some("the line above has a heading for each of these groups");
    }
    // Wrapping seldom leaves a last line that is nearly full, and no number of a list starts with a zero.
    let is_column = 10 * lines.clone().next_back()?.len() > 9 * first.len()
        && !lines.any(|line| line.starts_with('0') && !line.starts_with("0x"));
    is_column.then_some(
        "these lines are like a column under its heading. If they are one number, join them",
    )
}
