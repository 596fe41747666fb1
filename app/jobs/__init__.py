"""Long work, split into parts. The database says what is queued, running and done.

A broker message says only "job 7 has a part waiting". Whoever claims a part announces the job
again if more are waiting. Each job thus holds one place in the queue, so jobs take turns, and a
message that is lost or repeated does no harm.
"""
