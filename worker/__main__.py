from worker.pool import main

main()
