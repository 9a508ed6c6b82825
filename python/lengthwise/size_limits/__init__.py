"""What a size limit or a cut in effort would do, and the smallest one that is enough."""
