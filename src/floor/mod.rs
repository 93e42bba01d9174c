//! One running floor: clock, sequencing, seats, positions, journal, and what each seat may see.
