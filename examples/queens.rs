//! Counts the ways to place eight queens, by blocking each model in turn.

use satcore::{Lit, Solver, Status};

const SIZE: i32 = 8;

fn queen(row: i32, column: i32) -> satcore::Result<Lit> {
    Lit::new(row * SIZE + column + 1)
}

fn main() -> satcore::Result<()> {
    let mut solver = Solver::new();
    for row in 0..SIZE {
        let somewhere: Vec<Lit> = (0..SIZE).map(|column| queen(row, column)).collect::<Result<_, _>>()?;
        solver.add_clause(&somewhere)?;
    }
    let squares: Vec<_> = (0..SIZE).flat_map(|row| (0..SIZE).map(move |column| (row, column))).collect();
    for (index, &(row, column)) in squares.iter().enumerate() {
        for &(other_row, other_column) in &squares[..index] {
            let (down, across) = (row - other_row, (column - other_column).abs());
            if down == 0 || across == 0 || down == across {
                solver.add_clause(&[!queen(row, column)?, !queen(other_row, other_column)?])?;
            }
        }
    }

    let mut placements = 0;
    while solver.solve(&[])?.status() == Status::Sat {
        placements += 1;
        solver.block_model()?;
    }
    println!("{placements} placements");
    Ok(())
}
