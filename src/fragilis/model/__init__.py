"""What a building is: joints, members, panels, slabs, loads and supports. It knows no grid and no file."""
