"""Stage 4: tell the rider. From a journey's integers to legs, boards and alerts."""
