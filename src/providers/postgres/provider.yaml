model: postgres
credential: { variable: DATABASE_URL }
